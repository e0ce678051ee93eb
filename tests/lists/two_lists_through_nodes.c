// Each node is on two lists, in opposite orders.
// verdict: safe
// options: --assume-malloc-succeeds
#include <assert.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);
#define any() __VERIFIER_nondet_int()

struct node {
    struct node *newer, *older;
};

int main(void) {
    struct node *oldest = NULL, *newest = NULL;
    while (any()) {
        struct node *n = calloc(1, sizeof *n);
        n->older = newest;
        if (newest)
            newest->newer = n;
        else
            oldest = n;
        newest = n;
    }
    if (any())
        while (newest) {
            struct node *n = newest;
            newest = n->older;
            free(n);
        }
    else
        while (oldest) {
            struct node *n = oldest;
            oldest = n->newer;
            free(n);
        }
}
