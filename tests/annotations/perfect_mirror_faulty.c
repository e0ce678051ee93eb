// verdict: unsafe
// options: --definitions tree_parameters.def --entry mirror_all
#include "parameters.h"

static void mirror(struct tree *tree) {
    if (!tree)
        return;
    struct tree *left = tree->left;
    tree->left = tree->right;
    tree->right = left;
    mirror(tree->left);
    mirror(tree->right);
    if (left && !left->left) { free(left); tree->right = NULL; }
}

void mirror_all(struct tree *tree) {
    int height = HEAPWISE_ANY(int);
    HEAPWISE_ASSUME_STRUCTURE(tree, perfect, height);
    mirror(tree);
    HEAPWISE_CHECK_STRUCTURE(tree, perfect, height); // expect: assertion-failure
}
