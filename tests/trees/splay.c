// Each new node is splayed to the root of a tree with parent pointers.
// verdict: safe
#include "../support.h"

struct node { struct node *left, *right, *parent; int key; };
static struct node *root;
static void rotate(struct node *x) {
    struct node *p = x->parent, *g = p->parent;
    if (p->left == x) { p->left = x->right; if (x->right) x->right->parent = p; x->right = p; }
    else { p->right = x->left; if (x->left) x->left->parent = p; x->left = p; }
    p->parent = x; x->parent = g;
    if (!g) root = x; else if (g->left == p) g->left = x; else g->right = x;
}
static void splay(struct node *x) {
    while (x->parent) {
        struct node *p = x->parent, *g = p->parent;
        if (g) rotate((g->left == p) == (p->left == x) ? p : x);
        rotate(x);
    }
}
static void drop(struct node *n) { if (n) drop(n->left), drop(n->right), free(n); }
int main(void) {
    while (maybe()) {
        int key = any_int();
        struct node *p = NULL, **link = &root;
        while (*link) p = *link, link = key < p->key ? &p->left : &p->right;
        struct node *n = *link = xmalloc(sizeof *n);
        *n = (struct node){NULL, NULL, p, key};
        splay(n);
    }
    drop(root);
}
