// out_of_bounds.c with a fault: a negative index gets through.
// verdict: unsafe
#include "../support.h"

static int table[8];

int main(void) {
    int index = any_int();
    if (index >= -1 && index < 8)
        table[index] = 1; // expect: out-of-bounds
    return 0;
}
