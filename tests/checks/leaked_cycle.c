// Frees both nodes of a cycle.
// verdict: safe
#include "../list.h"

int main(void) {
    struct node *ring = cons(1, cons(2, NULL));
    ring->next->next = ring;
    free(ring->next);
    free(ring);
    ring = NULL;
    return 0;
}
