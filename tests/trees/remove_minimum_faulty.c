// remove_minimum.c with a fault: the right subtree is lost.
// verdict: unsafe
#include "../tree.h"

int main(void) {
    struct tree *root = any_tree();
    while (root) {
        struct tree **link = &root;
        while ((*link)->left)
            link = &(*link)->left;
        struct tree *minimum = *link;
        *link = NULL;
        free(minimum); // expect: memory-leak
    }
    return 0;
}
