// A tree of tsearch owns its keys.
// verdict: safe
#define _GNU_SOURCE
#include <search.h>
#include <stdlib.h>

int __VERIFIER_nondet_int(void);

static int compare(const void *left, const void *right) { return *(const int *)left > *(const int *)right ? 1 : -(*(const int *)left < *(const int *)right); }

int main(void) {
    void *root = NULL;
    while (__VERIFIER_nondet_int()) {
        int *key = malloc(sizeof *key);
        if (!key) break;
        *key = __VERIFIER_nondet_int();
        int **node = tsearch(key, &root, compare);
        if (!node || *node != key) free(key);
    }
    tdestroy(root, free);
    return 0;
}
