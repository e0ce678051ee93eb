// Grows a ring, turns it and frees it.
// verdict: safe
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
    ring->next = NULL;
    while (node) {
        struct node *next = node->next;
        free(node);
        node = next;
    }
    return 0;
}
