// two_shapes_of_one_type.c with a fault: the list is walked as if it were a ring.
// verdict: unsafe
#include "../list.h"

int main(void) {
    struct node *list = cons(0, any_list()), *ring = cons(0, NULL);
    ring->next = ring;
    while (maybe())
        ring->next = cons(1, ring->next);
    struct node *start = list;
    for (struct node *node = start->next; node != start; node = node->next)
        node->value = 2; // expect: null-dereference
    struct node *opened = ring->next;
    ring->next = list;
    free_list(opened);
    return 0;
}
