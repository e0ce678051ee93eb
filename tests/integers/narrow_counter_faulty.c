// narrow_counter.c with a fault: a signed char turns negative instead.
// verdict: unsafe
#include "../support.h"

int main(void) {
    int table[256];
    signed char cursor = 120;
    while (maybe())
        table[cursor++] = 0; // expect: out-of-bounds
    return 0;
}
