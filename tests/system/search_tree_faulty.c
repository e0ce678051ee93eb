// A key that is there already is lost.
// verdict: unsafe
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
        if (!node) free(key);
    } // expect: memory-leak
    tdestroy(root, free);
    return 0;
}
