// descend.c with a fault: the tree may be empty.
// verdict: unsafe
#include "../tree.h"

int main(void) {
    struct tree *root = any_tree(), *node = root;
    while (node->left) // expect: null-dereference
        node = node->left;
    free_tree(root);
    return 0;
}
