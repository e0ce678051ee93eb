// Two perfect trees of one height make one that is higher.
// verdict: safe
// options: --definitions tree_parameters.def --entry grow
#include "parameters.h"

struct tree *grow(struct tree *left, struct tree *right) {
    int height = HEAPWISE_ANY(int);
    HEAPWISE_ASSUME_STRUCTURE(left, perfect, height);
    HEAPWISE_ASSUME_STRUCTURE(right, perfect, height);
    struct tree *root = xmalloc(sizeof *root);
    root->left = left;
    root->right = right;
    HEAPWISE_CHECK_STRUCTURE(root, perfect, height + 1L);
    return root;
}
