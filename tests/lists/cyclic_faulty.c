// cyclic.c with a fault: the loop that frees it waits for a null link.
// verdict: unsafe
#include "../list.h"

int main(void) {
    struct node *ring = cons(0, NULL);
    ring->next = ring;
    while (maybe()) {
        ring->next = cons(any_int(), ring->next);
        if (maybe())
            ring = ring->next;
    }
    struct node *node = ring->next;
    while (node) {
        struct node *next = node->next; // expect: use-after-free
        free(node);
        node = next;
    }
    return 0;
}
