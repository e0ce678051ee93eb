// A list of queues, each with pointers to both of its ends.
// verdict: safe
// options: --assume-malloc-succeeds
#include <assert.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);
#define any() __VERIFIER_nondet_int()

struct item {
    struct item *next;
};

struct queue {
    struct queue *next;
    struct item *first, *last;
};

int main(void) {
    struct queue *queues = NULL;
    while (any()) {
        struct queue *q = calloc(1, sizeof *q);
        q->next = queues;
        queues = q;
    }
    while (any())
        for (struct queue *q = queues; q; q = q->next)
            if (any()) {
                struct item *i = calloc(1, sizeof *i);
                if (q->last)
                    q->last->next = i;
                else
                    q->first = i;
                q->last = i;
            }
    while (queues) {
        struct queue *q = queues;
        queues = q->next;
        while (q->first) {
            struct item *i = q->first;
            q->first = i->next;
            free(i);
        }
        free(q);
    }
}
