// sorted_insert.c with a fault: the search stops after one step.
// verdict: unsafe
#include "../list.h"

int main(void) {
    struct node *list = NULL;
    while (maybe()) {
        int value = any_int();
        struct node **link = &list;
        if (*link && (*link)->value < value)
            link = &(*link)->next;
        *link = cons(value, *link);
    }
    for (struct node *node = list; node && node->next; node = node->next)
        assert(node->value <= node->next->value); // expect: assertion-failure
    free_list(list);
    return 0;
}
