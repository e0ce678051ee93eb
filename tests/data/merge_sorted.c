// Merging two sorted lists gives a sorted list.
// verdict: safe
// options: --assume-malloc-succeeds
#include <assert.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);
#define any() __VERIFIER_nondet_int()

struct node {
    struct node *next;
    int v;
};

static struct node *ascending(void) {
    struct node *l = NULL;
    while (any()) {
        int v = any();
        if (l && v > l->v)
            continue;
        struct node *n = malloc(sizeof *n);
        n->v = v;
        n->next = l;
        l = n;
    }
    return l;
}

int main(void) {
    struct node *a = ascending(), *b = ascending(), *m = NULL, **t = &m;
    while (a && b) {
        if (a->v <= b->v) {
            *t = a;
            a = a->next;
        } else {
            *t = b;
            b = b->next;
        }
        t = &(*t)->next;
    }
    *t = a ? a : b;
    while (m) {
        struct node *n = m->next;
        assert(!n || m->v <= n->v);
        free(m);
        m = n;
    }
}
