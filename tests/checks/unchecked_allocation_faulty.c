// unchecked_allocation.c with a fault: the second allocation is not tested.
// verdict: unsafe
#include "../support.h"

int main(void) {
    int *first = malloc(sizeof *first);
    int *second = malloc(sizeof *second);
    if (first)
        *first = *second = 1; // expect: unchecked-allocation
    free(first);
    free(second);
    return 0;
}
