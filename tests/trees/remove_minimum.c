// Unlinks the leftmost node and keeps its right subtree.
// verdict: safe
#include "../tree.h"

int main(void) {
    struct tree *root = any_tree();
    while (root) {
        struct tree **link = &root;
        while ((*link)->left)
            link = &(*link)->left;
        struct tree *minimum = *link;
        *link = minimum->right;
        free(minimum);
    }
    return 0;
}
