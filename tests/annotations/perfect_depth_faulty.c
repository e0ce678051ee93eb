// verdict: unsafe
// options: --definitions tree_parameters.def --entry depth
#include "parameters.h"

void depth(struct tree *tree) {
    int height = HEAPWISE_ANY(int), steps = 0;
    HEAPWISE_ASSUME_STRUCTURE(tree, perfect, height);
    for (struct tree *at = tree; at; at = __VERIFIER_nondet_int() ? at->left : at->right)
        steps++;
    HEAPWISE_CHECK_STRUCTURE(tree, perfect, steps == 3 ? 2 : steps); // expect: assertion-failure
}
