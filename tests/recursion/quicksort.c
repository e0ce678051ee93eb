// Each level keeps a stale link into the accumulator, so their number has no bound.
// verdict: safe
#include "../list.h"

static struct node *sort_onto(struct node *list, struct node *rest) {
    if (!list)
        return rest;
    struct node *smaller = NULL, *larger = NULL;
    for (struct node *node = list->next, *next; node; node = next) {
        next = node->next;
        struct node **part = node->value < list->value ? &smaller : &larger;
        node->next = *part;
        *part = node;
    }
    list->next = sort_onto(larger, rest);
    return sort_onto(smaller, list);
}

int main(void) {
    free_list(sort_onto(any_list(), NULL));
    return 0;
}
