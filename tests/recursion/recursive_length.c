// A recursive length agrees with the number of nodes that were made.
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

static struct node *make(int n) {
    if (n <= 0)
        return NULL;
    struct node *node = malloc(sizeof *node);
    node->next = make(n - 1);
    return node;
}

static int length(struct node *l) {
    return l ? 1 + length(l->next) : 0;
}

static void drop(struct node *l) {
    if (l) {
        drop(l->next);
        free(l);
    }
}

int main(void) {
    int n = any();
    if (n < 0)
        return 0;
    struct node *l = make(n);
    assert(length(l) == n);
    drop(l);
}
