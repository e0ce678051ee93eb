// rotate.c with a fault: the inner subtree is dropped.
// verdict: unsafe
#include "../tree.h"

int main(void) {
    struct tree *root = any_tree(), **link = &root;
    while (*link && maybe())
        link = maybe() ? &(*link)->left : &(*link)->right;
    if (*link && (*link)->left) {
        struct tree *top = *link, *pivot = top->left;
        top->left = NULL;
        pivot->right = top; // expect: memory-leak
        *link = pivot;
    }
    free_tree(root);
    return 0;
}
