// Each value is the number of blocks from there on, so it says whether there is a next one.
// verdict: safe
#include <assert.h>

#include "../support.h"

struct node {
    struct node *next;
    long value;
};

int main(void) {
    struct node *list = NULL, *node;
    while (__VERIFIER_nondet_int()) {
        node = xmalloc(sizeof *node);
        *node = (struct node){list, list ? list->value + 1 : 1};
        list = node;
    }
    for (node = list; node && node->value != 1; node = node->next)
        assert(node->next->value == node->value - 1);
    while ((node = list)) {
        list = node->next;
        free(node);
    }
}
