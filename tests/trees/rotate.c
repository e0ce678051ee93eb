// Rotates at any place in a tree.
// verdict: safe
#include "../tree.h"

int main(void) {
    struct tree *root = any_tree(), **link = &root;
    while (*link && maybe())
        link = maybe() ? &(*link)->left : &(*link)->right;
    if (*link && (*link)->left) {
        struct tree *top = *link, *pivot = top->left;
        top->left = pivot->right;
        pivot->right = top;
        *link = pivot;
    }
    free_tree(root);
    return 0;
}
