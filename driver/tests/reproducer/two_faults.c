// options: --assume-malloc-succeeds
// native: heap-use-after-free
#include <stdlib.h>
int __VERIFIER_nondet_int(void);

int main(void) {
    int *p = malloc(sizeof *p);
    *p = 1;
    if (__VERIFIER_nondet_int()) {
        free(p);
        return *p; // fault: use-after-free
    }
    p = NULL; // fault: memory-leak
    return 0;
}
