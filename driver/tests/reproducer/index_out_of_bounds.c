// options: --assume-malloc-succeeds
// native: heap-buffer-overflow
#include <stdlib.h>
unsigned __VERIFIER_nondet_uint(void);

int main(void) {
    unsigned count = __VERIFIER_nondet_uint();
    unsigned index = __VERIFIER_nondet_uint();
    if (count < 3000 || count > 1000000 || index > count)
        return 0;
    int *numbers = malloc(count * sizeof *numbers);
    numbers[index] = 1; // fault: out-of-bounds
    free(numbers);
}
