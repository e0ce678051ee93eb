// A balanced tree of height 3 has both children.
// verdict: safe
// options: --definitions tree_parameters.def --entry children
#include "parameters.h"

int children(struct tree *tree) {
    int height = HEAPWISE_ANY(int);
    HEAPWISE_ASSUME_STRUCTURE(tree, balanced, height);
    return height >= 3 ? tree->right->key : 0;
}
