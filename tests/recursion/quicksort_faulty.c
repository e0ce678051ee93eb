// quicksort.c with a fault: a late pivot drops the accumulator.
// verdict: unsafe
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
    list->next = sort_onto(larger, rest && rest->next && rest->next->next ? NULL : rest);
    return sort_onto(smaller, list);
} // allow: memory-leak

int main(void) {
    free_list(sort_onto(any_list(), NULL)); // expect: memory-leak
    return 0;
}
