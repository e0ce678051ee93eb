// Inserts into and deletes from a search tree, recursively.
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

static struct tree *insert(struct tree *t, int key) {
    if (!t) {
        t = calloc(1, sizeof *t);
        t->key = key;
    } else if (key < t->key)
        t->left = insert(t->left, key);
    else
        t->right = insert(t->right, key);
    return t;
}

static struct tree *erase(struct tree *t, int key) {
    if (!t)
        return NULL;
    if (key < t->key)
        t->left = erase(t->left, key);
    else if (key > t->key)
        t->right = erase(t->right, key);
    else if (!t->left || !t->right) {
        struct tree *rest = t->left ? t->left : t->right;
        free(t);
        return rest;
    } else {
        struct tree *m = t->right;
        while (m->left)
            m = m->left;
        t->key = m->key;
        t->right = erase(t->right, m->key);
    }
    return t;
}

static int height(struct tree *t) {
    if (!t)
        return 0;
    int l = height(t->left), r = height(t->right);
    return 1 + (l > r ? l : r);
}

static void destroy(struct tree *t) {
    if (t) {
        destroy(t->left);
        destroy(t->right);
        free(t);
    }
}

int main(void) {
    struct tree *t = NULL;
    while (any())
        t = any() ? insert(t, any()) : erase(t, any());
    height(t);
    destroy(t);
}
