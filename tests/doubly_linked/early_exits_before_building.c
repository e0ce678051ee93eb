// Few executions get as far as the loop, and its back links have to be recognised all the same.
// verdict: safe
#include <stdlib.h>

int __VERIFIER_nondet_int(void);

struct node {
    struct node *left, *right;
};

int main(void) {
    if (__VERIFIER_nondet_int())
        return 1;
    if (__VERIFIER_nondet_int())
        return 2;
    if (__VERIFIER_nondet_int())
        return 3;
    struct node *last = NULL;
    while (__VERIFIER_nondet_int()) {
        struct node *node = calloc(1, sizeof *node);
        if (!node)
            abort();
        node->left = last;
        if (last)
            last->right = node;
        last = node;
    }
    while (last) {
        struct node *left = last->left;
        free(last);
        last = left;
    }
    return 0;
}
