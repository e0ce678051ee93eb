// Needs no test of an allocation under this option.
// options: --assume-malloc-succeeds
// verdict: safe
#include "../support.h"

int main(void) {
    long long *cell = malloc(sizeof *cell);
    *cell = 1;
    free(cell);
    return 0;
}
