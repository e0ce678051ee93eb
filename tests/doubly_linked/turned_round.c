// Gives a list back links, clears its forward links, and walks it backwards.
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
    struct node *next, *prev;
};

int main(void) {
    struct node *head = NULL, *last = NULL;
    do {
        struct node *n = calloc(1, sizeof *n);
        n->next = head;
        head = n;
    } while (any());
    for (struct node *n = head; n; n = n->next) {
        n->prev = last;
        last = n;
    }
    for (struct node *n = head; n;) {
        struct node *next = n->next;
        n->next = NULL;
        n = next;
    }
    struct node *n = last;
    while (n != head)
        n = n->prev;
    while (last) {
        struct node *prev = last->prev;
        free(last);
        last = prev;
    }
}
