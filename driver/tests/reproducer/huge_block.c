// options: --assume-malloc-succeeds
// native: heap-buffer-overflow
#include <stdlib.h>

int main(void) {
    size_t size = 1ul << 28;
    char *block = calloc(size, 1);
    block[size / 2] = 1;
    return block[size - 1 + block[size / 2] + block[12345]]; // fault: out-of-bounds
}
