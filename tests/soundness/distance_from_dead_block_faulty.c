// The address of a freed block plus an unknown number can be that of a live one.
// verdict: unsafe
#include <stdint.h>

#include "../support.h"

int main(void) {
    char *first = xmalloc(8), *second = xmalloc(8);
    uintptr_t start = (uintptr_t)first, distance = (uintptr_t)second - start;
    free(first);
    if (start + distance == (uintptr_t)second)
        free(second);
    free(second); // expect: double-free
}
