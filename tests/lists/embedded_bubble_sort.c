// Sorts a cyclic list with embedded links; each node also has an empty list head.
// verdict: safe
// options: --assume-malloc-succeeds
#include <assert.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);
#define any() __VERIFIER_nondet_int()

struct link {
    struct link *next, *prev;
};

struct node {
    int value;
    struct link link, nested;
};

#define NODE(p) ((struct node *)((char *)(p) - offsetof(struct node, link)))
static struct link all = {&all, &all};

static void add(struct link *n, struct link *at) {
    n->next = at->next;
    n->prev = at;
    at->next->prev = n;
    at->next = n;
}

static void del(struct link *n) {
    n->prev->next = n->next;
    n->next->prev = n->prev;
}

static int pass(void) {
    int changed = 0;
    struct link *a = all.next, *b;
    while ((b = a->next) != &all) {
        if (NODE(a)->value <= NODE(b)->value)
            a = b;
        else {
            del(a);
            add(a, b);
            changed = 1;
        }
    }
    return changed;
}

static void inspect(const struct link *h) {
    assert(h->next != h && h->prev != h);
    h = h->prev;
    assert(h->next != h);
    const struct node *n = NODE(h);
    assert(n->nested.next == &n->nested && n->nested.next != &n->link);
    assert((const void *)n != (const void *)h && h == n->link.next->prev && h == n->link.prev->next);
    for (h = h->next; &n->link != h; h = h->next)
        ;
    assert(NODE(h) == n);
}

int main(void) {
    do {
        struct node *n = malloc(sizeof *n);
        n->value = any();
        add(&n->link, &all);
        n->nested.next = n->nested.prev = &n->nested;
    } while (any());
    inspect(&all);
    while (pass())
        ;
    inspect(&all);
    while (all.next != &all) {
        struct link *l = all.next;
        all.next = l->next;
        free(NODE(l));
    }
}
