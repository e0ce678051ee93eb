// The root stays red.
// verdict: unsafe
#include "../support.h"

enum colour { RED, BLACK };
struct node { struct node *child[2], *parent; enum colour colour; int key; };
static struct node *root;
static int side(struct node *n) { return n->parent->child[1] == n; } // expect: null-dereference
static void rotate(struct node *n, int to) {
    struct node *up = n->child[!to], *parent = n->parent;
    if (parent) parent->child[side(n)] = up; else root = up;
    up->parent = parent;
    if ((n->child[!to] = up->child[to])) n->child[!to]->parent = n;
    up->child[to] = n, n->parent = up;
}
static void repair(struct node *n) {
    while (n->parent && n->parent->colour == RED) {
        struct node *parent = n->parent, *grandparent = parent->parent;
        int dir = side(parent);
        struct node *uncle = grandparent->child[!dir];
        if (uncle && uncle->colour == RED) {
            parent->colour = uncle->colour = BLACK;
            grandparent->colour = RED;
            n = grandparent;
            continue;
        }
        if (side(n) != dir) rotate(parent, dir), parent = n;
        rotate(grandparent, !dir);
        parent->colour = BLACK, grandparent->colour = RED;
        break;
    }
    root->key = 0;
}
static void drop(struct node *n) { if (n) drop(n->child[0]), drop(n->child[1]), free(n); }
int main(void) {
    while (maybe()) {
        int key = any_int();
        struct node *p = NULL, **link = &root;
        while (*link) p = *link, link = key < p->key ? &p->child[0] : &p->child[1];
        struct node *n = *link = xmalloc(sizeof *n);
        n->child[0] = n->child[1] = NULL, n->parent = p, n->colour = RED, n->key = key;
        repair(n);
    }
    drop(root);
}
