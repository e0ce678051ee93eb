// verdict: unsafe
// options: --definitions structures.def --entry unroll
#include <heapwise.h>
#include <limits.h>

#include "../support.h"

struct node {
    struct node *next;
    int value;
};

struct node *unroll(struct node *ring) {
    HEAPWISE_ASSUME_STRUCTURE(ring, ring);
    struct node *first = ring->next;
    ring->value = 0;
    ring->next = first;
    HEAPWISE_CHECK_STRUCTURE(first, digits); // expect: assertion-failure
    return first;
}
