// rand_and_math.c with a fault: the modulus is one too large.
// verdict: unsafe
#include <math.h>
#include <stdlib.h>

int main(void) {
    double *roots = calloc(6, sizeof *roots);
    if (roots)
        roots[rand() % 7] = cbrt(2.0); // expect: out-of-bounds
    free(roots);
    return 0;
}
