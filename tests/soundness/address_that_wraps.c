// On a 32-bit target the sum can wrap, so a large index passes the test.
// verdict: unknown
// options: --prover-only -- -m32
#include "../support.h"
#include <stdint.h>

int main(void) {
    char buffer[64];
    int index = any_int();
    if (index >= 0 && (uintptr_t)buffer + index < (uintptr_t)buffer + sizeof buffer)
        buffer[index] = 1; // expect: out-of-bounds
}
