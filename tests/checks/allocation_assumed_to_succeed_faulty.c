// allocation_assumed_to_succeed.c with a fault: the block is too small.
// options: --assume-malloc-succeeds
// verdict: unsafe
#include "../support.h"

int main(void) {
    long long *cell = malloc(sizeof(int));
    *cell = 1; // expect: out-of-bounds
    free(cell);
    return 0;
}
