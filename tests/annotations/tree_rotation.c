// verdict: safe
// options: --definitions tree.def --entry rotate
#include <heapwise.h>

#include "../support.h"

struct tree {
    struct tree *child[2], *parent;
};

struct tree *rotate(struct tree *root) {
    HEAPWISE_ASSUME_STRUCTURE(root, tree, NULL);
    HEAPWISE_ASSUME(root && root->child[1]);
    struct tree *top = root->child[1], *middle = top->child[0];
    root->child[1] = middle;
    if (middle)
        middle->parent = root;
    top->child[0] = root;
    top->parent = NULL;
    root->parent = top;
    HEAPWISE_CHECK_STRUCTURE(top, tree, NULL);
    return top;
}
