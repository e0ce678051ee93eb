// The parameter of an inlined function lives during the call.
// verdict: safe
#include "../support.h"

static int *pass(int *pointer) { return pointer; }

static inline __attribute__((always_inline)) int through(int value) { return *pass(&value); }

int main(void) {
    int sum = 0;
    for (int i = 0; i < 3; i++)
        sum += through(i);
    return sum;
}
