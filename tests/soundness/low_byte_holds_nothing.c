// The low byte of a number that equals an address does not keep the block.
// verdict: unknown
// options: --prover-only
#include "../support.h"
#include <stdint.h>

static unsigned char low;

int main(void) {
    char *block = xmalloc(8);
    uintptr_t number = (uintptr_t)block * 3 / 3;
    low = number;
    if (number != (uintptr_t)block)
        free(block);
} // expect: memory-leak
