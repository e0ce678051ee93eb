// parent_pointers.c with a fault: a parent keeps its link to a freed right child.
// verdict: unsafe
#include "../support.h"

struct tree {
    struct tree *left, *right, *parent;
};

int main(void) {
    struct tree *root = NULL;
    while (maybe()) {
        struct tree *parent = NULL, **link = &root;
        while (*link) {
            parent = *link;
            link = maybe() ? &parent->left : &parent->right;
        }
        *link = xmalloc(sizeof **link);
        **link = (struct tree){NULL, NULL, parent};
    }
    for (struct tree *node = root; node;) {
        if (node->left) { // expect: use-after-free
            node = node->left;
        } else if (node->right) {
            node = node->right;
        } else {
            struct tree *parent = node->parent;
            if (parent && parent->left == node)
                parent->left = NULL;
            free(node);
            node = parent;
        }
    }
    return 0;
}
