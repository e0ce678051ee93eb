// Indexes by rand, which is never negative, and calls a function that touches no memory.
// verdict: safe
#include <math.h>
#include <stdlib.h>

int main(void) {
    double *roots = calloc(6, sizeof *roots);
    if (roots)
        roots[rand() % 6] = cbrt(2.0);
    free(roots);
    return 0;
}
