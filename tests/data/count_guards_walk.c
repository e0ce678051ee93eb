// Walks exactly as many nodes as a field of the container says.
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

struct list {
    struct node *head;
    int size;
};

static struct node *at(struct list *l, int i) {
    if (i < 0 || i >= l->size)
        return NULL;
    struct node *n = l->head;
    while (i--)
        n = n->next;
    return n;
}

int main(void) {
    struct list l = {0};
    while (l.size < 1000000 && any()) {
        struct node *n = malloc(sizeof *n);
        n->next = l.head;
        l.head = n;
        l.size++;
    }
    int i = any();
    if (i >= 0 && i < l.size)
        at(&l, i)->v = 1;
    for (; l.size; l.size--) {
        struct node *n = l.head;
        l.head = n->next;
        free(n);
    }
}
