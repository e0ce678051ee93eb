// Each node has a shortcut to some node above it, which is never followed and must not stop the tree from folding.
// verdict: safe
// options: --assume-malloc-succeeds
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

struct tree {
    struct tree *left, *right, *shortcut;
};

static void destroy(struct tree *tree) {
    if (tree) {
        destroy(tree->left);
        destroy(tree->right);
        free(tree);
    }
}

int main(void) {
    struct tree *root = NULL;
    while (__VERIFIER_nondet_int()) {
        struct tree **link = &root, *chosen = root;
        while (*link) {
            if (__VERIFIER_nondet_int())
                chosen = *link;
            link = __VERIFIER_nondet_int() ? &(*link)->left : &(*link)->right;
        }
        *link = calloc(1, sizeof **link);
        (*link)->shortcut = chosen;
    }
    destroy(root);
}
