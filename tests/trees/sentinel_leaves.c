// A tree whose leaves all point to one sentinel on the heap.
// verdict: safe
// options: --assume-malloc-succeeds
#include <assert.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);
#define any() __VERIFIER_nondet_int()

struct tree {
    struct tree *left, *right;
    int key;
};

static void destroy(struct tree *t, struct tree *nil) {
    if (t == nil)
        return;
    destroy(t->left, nil);
    destroy(t->right, nil);
    free(t);
}

int main(void) {
    struct tree *nil = calloc(1, sizeof *nil), *root = nil;
    while (any()) {
        struct tree **link = &root;
        while (*link != nil)
            link = any() ? &(*link)->left : &(*link)->right;
        struct tree *n = malloc(sizeof *n);
        n->left = n->right = nil;
        *link = n;
    }
    destroy(root, nil);
    free(nil);
}
