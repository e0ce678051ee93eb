// What Heapwise does not compute confirms nothing.
// options: --assume-malloc-succeeds
#include <assert.h>
#include <math.h>
#include <stdlib.h>
int __VERIFIER_nondet_int(void);
void initialise(int **pointer);
void adopt(void *block);
extern int configured;

int main(void) {
    int *p = NULL;
    adopt(malloc(8));
    switch (__VERIFIER_nondet_int()) {
    case 0:
        initialise(&p);
        return *p;
    case 1:
        assert(configured);
        break;
    case 2:
        assert(tgamma(__VERIFIER_nondet_int() ? 3.0 : 2.0) > 0.5);
    }
}
