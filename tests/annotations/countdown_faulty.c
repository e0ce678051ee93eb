// verdict: unsafe
// options: --definitions list_parameters.def --entry build
#include "parameters.h"

struct node *build(unsigned short count) {
    struct node *list = NULL;
    for (int i = 1; i <= count; i++) {
        struct node *fresh = xmalloc(sizeof *fresh);
        *fresh = (struct node){list, i == 3 ? 2 : i};
        list = fresh;
    }
    HEAPWISE_CHECK_STRUCTURE(list, countdown, count); // expect: assertion-failure
    return list;
}
