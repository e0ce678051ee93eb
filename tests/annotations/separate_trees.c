// A definition that is no grammar is checked piece by piece, and the pieces must not share a block.
// verdict: safe
// options: --definitions tree_parameters.def --entry children
#include "parameters.h"

void children(struct tree *tree) {
    int height = HEAPWISE_ANY(int);
    HEAPWISE_ASSUME_STRUCTURE(tree, perfect, height);
    if (tree)
        HEAPWISE_CHECK_STRUCTURE(tree->left, two, tree->right, height - 1);
}
