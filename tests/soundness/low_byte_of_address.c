// A number that equals an address shares its node with a copy of its low byte, which can be small.
// verdict: unknown
// options: --prover-only
#include "../support.h"
#include <stdint.h>

int main(void) {
    char *block = xmalloc(8);
    uintptr_t number = (uintptr_t)block * 3 / 3;
    unsigned char low = number;
    if (number == (uintptr_t)block && low == 0x10)
        free(block);
    free(block); // expect: double-free
}
