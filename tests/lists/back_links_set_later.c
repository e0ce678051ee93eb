// Sets the back links of a finished list, and frees it from the far end.
// verdict: safe
// options: --assume-malloc-succeeds
#include <stdlib.h>
extern int __VERIFIER_nondet_int(void);

struct node {
    struct node *next, *prev;
};

int main(void) {
    struct node *head = NULL, *last = NULL;
    while (__VERIFIER_nondet_int()) {
        struct node *n = calloc(1, sizeof *n);
        n->next = head;
        head = n;
    }
    for (struct node *n = head; n; n = n->next) {
        n->prev = last;
        last = n;
    }
    while (last) {
        struct node *prev = last->prev;
        free(last);
        last = prev;
    }
}
