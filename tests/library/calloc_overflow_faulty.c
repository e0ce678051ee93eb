// calloc_overflow.c with a fault: it takes the overflowing request to succeed.
// verdict: unsafe
#include "../support.h"
#include <stdint.h>

int main(void) {
    int *zeros = calloc(3, sizeof *zeros);
    assert(!zeros || zeros[2] == 0);
    free(zeros);
    size_t count = SIZE_MAX / 2 + 2;
    char *huge = calloc(count, 2);
    assert(huge); // expect: assertion-failure
    return 0;
}
