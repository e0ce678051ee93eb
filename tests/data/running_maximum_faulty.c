// running_maximum.c with a fault: the variable is compared with the previous value only.
// verdict: unsafe
#include "../list.h"

int main(void) {
    int maximum = any_int();
    struct node *list = cons(maximum, NULL);
    while (maybe()) {
        int value = any_int();
        if (value > list->value)
            maximum = value;
        list = cons(value, list);
    }
    for (struct node *node = list; node; node = node->next)
        assert(node->value <= maximum); // expect: assertion-failure
    free_list(list);
    return 0;
}
