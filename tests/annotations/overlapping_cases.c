// The mirrored tree is of one case or of the other, depending on the heights.
// verdict: safe
// options: --definitions tree_parameters.def --entry mirror_root
#include "parameters.h"

void mirror_root(struct tree *tree) {
    int height = HEAPWISE_ANY(int);
    HEAPWISE_ASSUME_STRUCTURE(tree, balanced, height);
    if (tree) {
        struct tree *left = tree->left;
        tree->left = tree->right;
        tree->right = left;
    }
    HEAPWISE_CHECK_STRUCTURE(tree, balanced, height);
}
