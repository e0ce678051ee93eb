// verdict: unsafe
#include <assert.h>

#include "../support.h"

struct tree {
    struct tree *left, *right;
    long size;
};

static struct tree *build(int height) {
    if (height <= 0)
        return NULL;
    struct tree *tree = xmalloc(sizeof *tree);
    tree->left = build(height - 1);
    tree->right = build(height == 3 ? 1 : height - 1);
    return tree;
}

static void destroy(struct tree *tree) {
    if (tree) {
        destroy(tree->left);
        destroy(tree->right);
        free(tree);
    }
}

int main(void) {
    int height = __VERIFIER_nondet_int() & 1023;
    struct tree *tree = build(height), *at = tree;
    for (int level = 0; level < height; level++)
        at = __VERIFIER_nondet_int() ? at->left : at->right; // expect: null-dereference
    destroy(tree);
}
