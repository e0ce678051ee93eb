// two_faults.c with a fault: each path has its own, and both are reported.
// verdict: unsafe
#include "../support.h"

int main(void) {
    int *cell = xmalloc(sizeof *cell);
    if (maybe())
        cell[1] = 0; // expect: out-of-bounds
    else if (maybe())
        free(cell);
    free(cell); // expect: double-free
    return 0;
}
