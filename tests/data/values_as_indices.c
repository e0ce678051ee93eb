// Stores only valid indices in a list.
// verdict: safe
#include "../list.h"

int main(void) {
    int histogram[10] = {0};
    struct node *list = NULL;
    while (maybe()) {
        int digit = any_int();
        if (digit >= 0 && digit < 10)
            list = cons(digit, list);
    }
    for (struct node *node = list; node; node = node->next)
        histogram[node->value] = 1;
    free_list(list);
    return 0;
}
