// Twenty queues with head and tail pointers are filled in turn, and then emptied.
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

struct queue {
    struct node *head, *tail;
};

static void fill(struct queue *q) {
    while (any()) {
        struct node *n = calloc(1, sizeof *n);
        if (q->tail)
            q->tail->next = n;
        else
            q->head = n;
        q->tail = n;
    }
}

static void empty(struct queue *q) {
    while (q->head) {
        struct node *n = q->head;
        q->head = n->next;
        free(n);
    }
    q->tail = NULL;
}

#define TWENTY(STEP)                                                                                                   \
    STEP(0)                                                                                                            \
    STEP(1) STEP(2) STEP(3) STEP(4) STEP(5) STEP(6) STEP(7) STEP(8) STEP(9) STEP(10) STEP(11) STEP(12) STEP(13)        \
        STEP(14) STEP(15) STEP(16) STEP(17) STEP(18) STEP(19)
#define FILL(n)                                                                                                        \
    struct queue queue##n = {0};                                                                                       \
    fill(&queue##n);
#define EMPTY(n) empty(&queue##n);

int main(void) {
    TWENTY(FILL);
    TWENTY(EMPTY);
}
