// Uses one struct for a ring and for a list that ends in null.
// verdict: safe
#include "../list.h"

int main(void) {
    struct node *list = cons(0, any_list()), *ring = cons(0, NULL);
    ring->next = ring;
    while (maybe())
        ring->next = cons(1, ring->next);
    struct node *start = ring;
    for (struct node *node = start->next; node != start; node = node->next)
        node->value = 2;
    struct node *opened = ring->next;
    ring->next = list;
    free_list(opened);
    return 0;
}
