// The sum of the values is learnt as a parameter.
// verdict: safe
#include <assert.h>

#include "../support.h"

struct node {
    struct node *next;
    long value;
};

int main(void) {
    struct node *list = NULL, *node;
    long sum = 0;
    while (__VERIFIER_nondet_int()) {
        node = xmalloc(sizeof *node);
        *node = (struct node){list, __VERIFIER_nondet_int() & 255};
        list = node;
        sum += node->value;
    }
    while ((node = list)) {
        list = node->next;
        sum -= node->value;
        free(node);
    }
    assert(sum == 0);
}
