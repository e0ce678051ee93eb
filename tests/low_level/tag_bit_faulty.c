// tag_bit.c with a fault: the mark is not removed before the free.
// verdict: unsafe
#include "../support.h"
#include <stdint.h>

int main(void) {
    uintptr_t word = (uintptr_t)xmalloc(sizeof(long));
    if (maybe())
        word |= 1;
    long *cell = (long *)(word & ~(uintptr_t)1);
    *cell = word & 1;
    free((void *)word); // expect: invalid-free
    return 0;
}
