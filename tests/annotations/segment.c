// verdict: safe
// options: --definitions structures.def --entry find
#include <heapwise.h>
#include <limits.h>

#include "../support.h"

struct node {
    struct node *next;
    int value;
};

struct node *find(struct node *list, int wanted) {
    HEAPWISE_ASSUME_STRUCTURE(list, digits);
    struct node *found = list;
    while (found && found->value != wanted)
        found = found->next;
    HEAPWISE_CHECK_SEGMENT(list, found, digits);
    return found;
}
