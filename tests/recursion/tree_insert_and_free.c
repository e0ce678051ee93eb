// Inserts into a tree, measures it and frees it, all recursively.
// verdict: safe
#include "../tree.h"

static struct tree *insert(struct tree *tree, int key) {
    if (!tree)
        return leaf(key);
    if (key < tree->key)
        tree->left = insert(tree->left, key);
    else
        tree->right = insert(tree->right, key);
    return tree;
}

static unsigned size(const struct tree *tree) {
    return tree ? size(tree->left) + 1 + size(tree->right) : 0;
}

static void destroy(struct tree *tree) {
    if (tree) {
        destroy(tree->left);
        destroy(tree->right);
        free(tree);
    }
}

int main(void) {
    struct tree *root = NULL;
    while (maybe())
        root = insert(root, any_int());
    unsigned count = size(root);
    destroy(root);
    return count == 0;
}
