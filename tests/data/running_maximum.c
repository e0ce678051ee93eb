// Keeps a variable at or above every value in a list.
// verdict: safe
#include "../list.h"

int main(void) {
    int maximum = any_int();
    struct node *list = cons(maximum, NULL);
    while (maybe()) {
        int value = any_int();
        if (value > maximum)
            maximum = value;
        list = cons(value, list);
    }
    for (struct node *node = list; node; node = node->next)
        assert(node->value <= maximum);
    free_list(list);
    return 0;
}
