// Nodes move between a list in use and a free list, with a count of each.
// verdict: safe
// options: --assume-malloc-succeeds
#include <assert.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);
#define any() __VERIFIER_nondet_int()

struct node {
    struct node *next;
};

struct pool {
    struct node *used, *spare;
    size_t in_use, spares;
};

static void take(struct pool *p) {
    struct node *n;
    if (p->spares > 0) {
        n = p->spare;
        p->spare = n->next;
        p->spares--;
    } else
        n = malloc(sizeof *n);
    n->next = p->used;
    p->used = n;
    p->in_use++;
}

static void give(struct pool *p) {
    struct node *n = p->used;
    p->used = n->next;
    p->in_use--;
    n->next = p->spare;
    p->spare = n;
    p->spares++;
}

int main(void) {
    struct pool p = {0};
    while (any())
        if (any())
            take(&p);
        else if (p.in_use)
            give(&p);
    while (p.in_use)
        give(&p);
    for (size_t i = 0; i < p.spares; i++) {
        struct node *n = p.spare;
        p.spare = n->next;
        free(n);
    }
}
