// Reverses a doubly linked list in place, and frees it from the far end.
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

int main(void) {
    struct node *head = NULL;
    while (any()) {
        struct node *n = malloc(sizeof *n);
        n->next = head;
        n->prev = NULL;
        if (head)
            head->prev = n;
        head = n;
    }
    struct node *last = NULL;
    for (struct node *n = head; n;) {
        struct node *next = n->next;
        n->next = n->prev;
        n->prev = next;
        last = n;
        n = next;
    }
    while (head) {
        struct node *prev = head->prev;
        free(head);
        head = prev;
    }
    (void)last;
}
