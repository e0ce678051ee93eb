// A binary tree of integers.
#pragma once

#include "support.h"

struct tree {
    struct tree *left, *right;
    int key;
};

static inline struct tree *leaf(int key) {
    struct tree *node = xmalloc(sizeof *node);
    node->left = node->right = NULL;
    node->key = key;
    return node;
}

static inline struct tree *any_tree(void) {
    struct tree *root = NULL;
    while (maybe()) {
        struct tree **place = &root;
        while (*place)
            place = maybe() ? &(*place)->left : &(*place)->right;
        *place = leaf(any_int());
    }
    return root;
}

// Rotates left children up, so that it needs no stack.
static inline void free_tree(struct tree *root) {
    while (root) {
        struct tree *next = root->left;
        if (next) {
            root->left = next->right;
            next->right = root;
        } else {
            next = root->right;
            free(root);
        }
        root = next;
    }
}
