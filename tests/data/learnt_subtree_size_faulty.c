// verdict: unsafe
#include <assert.h>

#include "../support.h"

struct tree {
    struct tree *left, *right;
    long size;
};

static long size_of(struct tree *tree) { return tree ? tree->size : 0; }

static struct tree *build(int depth) {
    if (depth > 20 || __VERIFIER_nondet_int())
        return NULL;
    struct tree *tree = xmalloc(sizeof *tree);
    tree->left = build(depth + 1);
    tree->right = build(depth + 1);
    tree->size = 1 + size_of(tree->left);
    return tree;
}

static void destroy(struct tree *tree) {
    if (tree) {
        assert(tree->size == 1 + size_of(tree->left) + size_of(tree->right)); // expect: assertion-failure
        destroy(tree->left);
        destroy(tree->right);
        free(tree);
    }
}

int main(void) { destroy(build(0)); }
