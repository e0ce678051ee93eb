// leaked_cycle.c with a fault: the nodes are left holding only each other.
// verdict: unsafe
#include "../list.h"

int main(void) {
    struct node *ring = cons(1, cons(2, NULL));
    ring->next->next = ring;
    ring = NULL; // expect: memory-leak
    return 0;
}
