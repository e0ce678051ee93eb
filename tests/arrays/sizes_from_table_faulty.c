// The array has the size before.
// verdict: unsafe
#include "../support.h"

static const unsigned primes[] = {7, 17, 37, 79, 163, 331};
int main(void) {
    unsigned at = 0, size = primes[0];
    int *slots = xmalloc(size * sizeof *slots);
    while (maybe()) {
        if (maybe() && at + 1 < 6) { free(slots); slots = xmalloc(primes[at++] * sizeof *slots); }
        slots[any_unsigned() % primes[at]] = 1; // expect: out-of-bounds
    }
    free(slots);
}
