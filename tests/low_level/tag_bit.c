// Keeps a mark in the low bit of a pointer.
// verdict: safe
#include "../support.h"
#include <stdint.h>

int main(void) {
    uintptr_t word = (uintptr_t)xmalloc(sizeof(long));
    if (maybe())
        word |= 1;
    long *cell = (long *)(word & ~(uintptr_t)1);
    *cell = word & 1;
    free(cell);
    return 0;
}
