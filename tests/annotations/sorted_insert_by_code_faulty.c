// verdict: unsafe
// options: --definitions structures.def --entry insert
#include <heapwise.h>
#include <limits.h>

#include "../support.h"

struct node {
    struct node *next;
    int value;
};

struct node *insert(struct node *list, int value) {
    int length = HEAPWISE_ANY(int);
    HEAPWISE_ASSUME_STRUCTURE(list, sorted_code, INT_MIN, length);
    struct node *fresh = xmalloc(sizeof *fresh), **cursor = &list;
    while (*cursor && (*cursor)->value > value)
        cursor = &(*cursor)->next;
    fresh->value = value;
    fresh->next = *cursor;
    *cursor = fresh;
    HEAPWISE_CHECK_STRUCTURE(list, sorted_code, INT_MIN, length + 1L); // expect: assertion-failure
    return list;
}
