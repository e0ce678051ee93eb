// Insertion keeps a search tree's order: taking out the minimum again and again gives ascending keys.
// verdict: safe
#include <assert.h>
#include <limits.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

struct tree {
    struct tree *left, *right;
    int key;
};

static void insert(struct tree **root, int key) {
    struct tree **link = root;
    while (*link)
        link = key < (*link)->key ? &(*link)->left : &(*link)->right;
    struct tree *node = calloc(1, sizeof *node);
    if (node) {
        node->key = key;
        *link = node;
    }
}

static int take_minimum(struct tree **link) {
    while ((*link)->left)
        link = &(*link)->left;
    struct tree *node = *link;
    int key = node->key;
    *link = node->right;
    free(node);
    return key;
}

int main(void) {
    struct tree *root = NULL;
    while (__VERIFIER_nondet_int())
        insert(&root, __VERIFIER_nondet_int());

    int previous = INT_MIN;
    while (root) {
        int key = take_minimum(&root);
        assert(previous <= key);
        previous = key;
    }
    return 0;
}
