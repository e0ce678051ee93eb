// Aligns each node by hand inside a larger block, and remembers the block in the node.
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
    void *block;
};

int main(void) {
    struct node *list = NULL;
    while (any()) {
        char *block = malloc(sizeof(struct node) + 63);
        struct node *n = (struct node *)(((uintptr_t)block + 63) & ~(uintptr_t)63);
        n->block = block;
        n->next = list;
        list = n;
    }
    while (list) {
        struct node *next = list->next;
        free(list->block);
        list = next;
    }
}
