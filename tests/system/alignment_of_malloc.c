// malloc promises no more than 16 bytes.
// verdict: unknown
#include <assert.h>
#include <stdint.h>
#include <stdlib.h>

int main(void) {
    char *block = malloc(64);
    assert((uintptr_t)block % 64 == 0); // expect: assertion-failure
    free(block);
    return 0;
}
