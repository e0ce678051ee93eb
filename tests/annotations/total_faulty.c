// verdict: unsafe
// options: --definitions list_parameters.def --entry append
#include "parameters.h"

struct node *append(struct node *list, unsigned char value) {
    int sum = HEAPWISE_ANY(int);
    HEAPWISE_ASSUME_STRUCTURE(list, total, sum);
    struct node **link = &list;
    while (*link)
        link = &(*link)->next;
    *link = xmalloc(sizeof **link);
    **link = (struct node){NULL, value};
    HEAPWISE_CHECK_STRUCTURE(list, total, sum); // expect: assertion-failure
    return list;
}
