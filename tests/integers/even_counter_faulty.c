// even_counter.c with a fault: it starts at one.
// verdict: unsafe
#include "../support.h"

int main(void) {
    char pairs[100];
    for (int i = 1; i < 100; i += 2)
        pairs[i] = pairs[i + 1] = 0; // expect: out-of-bounds
    return 0;
}
