// options: --assume-malloc-succeeds
// native: not malloc()-ed
#include <stdlib.h>
_Bool __VERIFIER_nondet_bool(void);

int main(void) {
    char *text = malloc(8);
    free(text + __VERIFIER_nondet_bool()); // fault: invalid-free
}
