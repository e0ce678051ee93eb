// Walks to a tree's leftmost node.
// verdict: safe
#include "../tree.h"

int main(void) {
    struct tree *root = any_tree(), *node = root;
    while (node && node->left)
        node = node->left;
    free_tree(root);
    return 0;
}
