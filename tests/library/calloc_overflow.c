// Relies on calloc to zero its block and to refuse a size that overflows.
// verdict: safe
#include "../support.h"
#include <stdint.h>

int main(void) {
    int *zeros = calloc(3, sizeof *zeros);
    assert(!zeros || zeros[2] == 0);
    free(zeros);
    size_t count = SIZE_MAX / 2 + 2;
    char *huge = calloc(count, 2);
    assert(!huge);
    return 0;
}
