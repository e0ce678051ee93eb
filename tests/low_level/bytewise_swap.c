// Swaps two records that hold pointers, byte by byte.
// verdict: safe
#include "../support.h"

struct pair { int *first, *second; };

static void swap(void *left, void *right, size_t size) {
    for (char *a = left, *b = right; size--; a++, b++) {
        char byte = *a;
        *a = *b;
        *b = byte;
    }
}

int main(void) {
    struct pair one = {xmalloc(4), NULL}, other = {xmalloc(4), xmalloc(4)};
    swap(&one, &other, sizeof one);
    *one.second = *other.first = 0;
    free(one.first), free(one.second), free(other.first), free(other.second);
    return 0;
}
