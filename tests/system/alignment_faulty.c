// An offset spoils the alignment.
// verdict: unsafe
#include <assert.h>
#include <stdint.h>
#include <stdlib.h>

static _Alignas(32) char pool[64];

int main(void) {
    _Alignas(64) char line[64];
    char *block = aligned_alloc(128, 128);
    assert((uintptr_t)block % 128 == 0 && (uintptr_t)line % 64 == 0 && ((uintptr_t)pool & 31) == 0);
    assert((uintptr_t)(line + 32) % 64 == 0); // expect: assertion-failure
    free(block);
    return 0;
}
