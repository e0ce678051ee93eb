// verdict: unsafe
// options: --definitions tree_parameters.def --entry children
#include "parameters.h"

void children(struct tree *tree) {
    int height = HEAPWISE_ANY(int);
    HEAPWISE_ASSUME_STRUCTURE(tree, perfect, height);
    if (tree)
        HEAPWISE_CHECK_STRUCTURE(tree->left, two, tree->left, height - 1); // expect: assertion-failure
}
