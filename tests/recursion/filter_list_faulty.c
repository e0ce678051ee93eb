// filter_list.c with a fault: a node keeps its link to a dropped successor.
// verdict: unsafe
#include "../list.h"

static struct node *without_zeros(struct node *list) {
    if (!list)
        return NULL;
    struct node *rest = without_zeros(list->next);
    if (list->value == 0) {
        free(list);
        return rest;
    }
    if (rest)
        list->next = rest;
    return list;
}

int main(void) {
    struct node *list = without_zeros(any_list());
    for (struct node *node = list; node; node = node->next)
        node->value = 1; // expect: use-after-free
    free_list(list);
    return 0;
}
