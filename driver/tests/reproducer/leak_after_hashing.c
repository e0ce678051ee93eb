// options: --assume-malloc-succeeds
// native: Direct leak of 12 byte
#include <stdint.h>
#include <stdlib.h>

static int hash(void *block) { return (uintptr_t)block / 16 % 31; }

int main(void) {
    char *block = malloc(12);
    hash(block);
    block = NULL; // fault: memory-leak
}
