// Nodes share one counted object, which the last of them frees.
// verdict: safe
// options: --assume-malloc-succeeds
#include <assert.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);
#define any() __VERIFIER_nondet_int()

struct shared {
    size_t references;
};

struct node {
    struct node *next;
    struct shared *shared;
};

int main(void) {
    struct shared *s = malloc(sizeof *s);
    s->references = 0;
    struct node *list = NULL;
    do {
        struct node *n = malloc(sizeof *n);
        n->shared = s;
        s->references++;
        n->next = list;
        list = n;
    } while (any());
    while (list) {
        struct node *next = list->next;
        if (--list->shared->references == 0)
            free(list->shared);
        free(list);
        list = next;
    }
}
