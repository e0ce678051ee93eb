// The first child of each node is never freed.
// verdict: unsafe
#include "../support.h"

enum { N = 100 };
struct node { int is_word; struct node *children[N]; };
static struct node *new(void) { struct node *n = calloc(1, sizeof *n); if (!n) abort(); return n; }
static void drop(struct node *n) {
    if (!n) return;
    for (int i = 1; i < N; i++)
        drop(n->children[i]);
    free(n); // expect: memory-leak
}
int main(void) {
    struct node *root = new();
    while (maybe()) {
        struct node *at = root;
        while (maybe()) {
            unsigned c = any_unsigned() % N;
            if (!at->children[c]) at->children[c] = new();
            at = at->children[c];
        }
        at->is_word = 1;
    }
    drop(root);
}
