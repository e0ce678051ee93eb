// verdict: unsafe
// options: --definitions tree_parameters.def --entry mirror_root
#include "parameters.h"

void mirror_root(struct tree *tree) {
    int height = HEAPWISE_ANY(int);
    HEAPWISE_ASSUME_STRUCTURE(tree, balanced, height);
    if (tree) {
        struct tree *left = tree->left;
        tree->left = tree->right;
        tree->right = left;
        if (left && left->key == 2) left->key = 1;
    }
    HEAPWISE_CHECK_STRUCTURE(tree, balanced, height); // expect: assertion-failure
}
