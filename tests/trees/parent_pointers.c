// Frees a tree leaf by leaf, climbing by parent pointers.
// verdict: safe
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
        if (node->left) {
            node = node->left;
        } else if (node->right) {
            node = node->right;
        } else {
            struct tree *parent = node->parent;
            if (parent && parent->left == node)
                parent->left = NULL;
            else if (parent)
                parent->right = NULL;
            free(node);
            node = parent;
        }
    }
    return 0;
}
