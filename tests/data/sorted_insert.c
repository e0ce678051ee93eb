// Inserts each value at its place, so the list is sorted.
// verdict: safe
#include "../list.h"

int main(void) {
    struct node *list = NULL;
    while (maybe()) {
        int value = any_int();
        struct node **link = &list;
        while (*link && (*link)->value < value)
            link = &(*link)->next;
        *link = cons(value, *link);
    }
    for (struct node *node = list; node && node->next; node = node->next)
        assert(node->value <= node->next->value);
    free_list(list);
    return 0;
}
