// Drops the zeros of a list recursively.
// verdict: safe
#include "../list.h"

static struct node *without_zeros(struct node *list) {
    if (!list)
        return NULL;
    struct node *rest = without_zeros(list->next);
    if (list->value == 0) {
        free(list);
        return rest;
    }
    list->next = rest;
    return list;
}

int main(void) {
    struct node *list = without_zeros(any_list());
    for (struct node *node = list; node; node = node->next)
        node->value = 1;
    free_list(list);
    return 0;
}
