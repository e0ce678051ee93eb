// One loop adds to any of twenty lists.
// verdict: safe
// options: --assume-malloc-succeeds
#include <assert.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);
#define any() __VERIFIER_nondet_int()

struct node {
    struct node *next, *prev;
};

static struct node *push(struct node *l) {
    struct node *n = calloc(1, sizeof *n);
    n->next = l;
    if (l)
        l->prev = n;
    return n;
}

static void drop(struct node *l) {
    while (l) {
        struct node *n = l->next;
        free(l);
        l = n;
    }
}

#define TWENTY(STEP)                                                                                                   \
    STEP(0)                                                                                                            \
    STEP(1) STEP(2) STEP(3) STEP(4) STEP(5) STEP(6) STEP(7) STEP(8) STEP(9) STEP(10) STEP(11) STEP(12) STEP(13)        \
        STEP(14) STEP(15) STEP(16) STEP(17) STEP(18) STEP(19)
#define DECLARE(n) struct node *list##n = NULL;
#define GROW(n)                                                                                                        \
    if (any())                                                                                                         \
        list##n = push(list##n);
#define DROP(n) drop(list##n);

int main(void) {
    TWENTY(DECLARE);
    while (any()) {
        TWENTY(GROW);
    }
    TWENTY(DROP);
}
