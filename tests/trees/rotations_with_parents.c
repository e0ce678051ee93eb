// Rotates nodes of a tree with parent pointers on the way back up from an insertion.
// verdict: safe
// options: --assume-malloc-succeeds
#include <assert.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);
#define any() __VERIFIER_nondet_int()

struct tree {
    struct tree *left, *right, *parent;
};
static struct tree *root;

static void rotate_left(struct tree *x) {
    struct tree *y = x->right;
    x->right = y->left;
    if (y->left)
        y->left->parent = x;
    y->parent = x->parent;
    if (!x->parent)
        root = y;
    else if (x == x->parent->left)
        x->parent->left = y;
    else
        x->parent->right = y;
    y->left = x;
    x->parent = y;
}

static void destroy(struct tree *t) {
    if (t) {
        destroy(t->left);
        destroy(t->right);
        free(t);
    }
}

int main(void) {
    while (any()) {
        struct tree **link = &root, *parent = NULL;
        while (*link) {
            parent = *link;
            link = any() ? &parent->left : &parent->right;
        }
        struct tree *n = calloc(1, sizeof *n);
        n->parent = parent;
        *link = n;
        for (; n; n = n->parent)
            if (n->right && any())
                rotate_left(n);
    }
    destroy(root);
}
