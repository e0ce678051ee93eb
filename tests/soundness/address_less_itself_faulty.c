// An address plus an unknown number can be null.
// verdict: unsafe
#include <stdint.h>

#include "../support.h"

int main(void) {
    char *block = xmalloc(8);
    uintptr_t half = (uintptr_t)block >> 1;
    if ((uintptr_t)block - (half << 1) == 0)
        free(block);
    free(block); // expect: double-free
}
