// verdict: unsafe
// options: --definitions tree_parameters.def --entry rotate
#include "parameters.h"

struct tree *rotate(void) {
    struct tree *tree;
    HEAPWISE_ASSUME_STRUCTURE(tree, search, 0, 1000);
    if (tree && tree->left) {
        struct tree *left = tree->left;
        tree->left = left->right;
        left->right = tree;
        tree = left;
    }
    HEAPWISE_CHECK_STRUCTURE(tree, search, 1, 1000); // expect: assertion-failure
    return tree;
}
