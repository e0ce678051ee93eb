// Pointers that live on only in disguise are not lost.
// options: --assume-malloc-succeeds
#include <stdint.h>
#include <stdlib.h>

static void swap_bytes(void *left, void *right, size_t size) {
    for (char *a = left, *b = right; size--; a++, b++) {
        char byte = *a;
        *a = *b;
        *b = byte;
    }
}

int main(void) {
    uintptr_t tagged = (uintptr_t)malloc(4) | 1;
    free((void *)(tagged & ~(uintptr_t)3));

    char *first = malloc(4), *second = malloc(4);
    swap_bytes(&first, &second, sizeof first);
    uintptr_t link = (uintptr_t)first ^ (uintptr_t)second;
    second = NULL;
    free((void *)(link ^ (uintptr_t)first));

    uint32_t low = (uintptr_t)first, high = (uint64_t)(uintptr_t)first >> 32;
    first = NULL;
    free((void *)(uintptr_t)((uint64_t)high << 32 | low));

    void *aligned = aligned_alloc(256, 256);
    if ((uintptr_t)aligned % 256 == 0)
        free(aligned);
}
