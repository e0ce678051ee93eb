// no_overflow.c with a fault: the test is off by one.
// options: --property no-overflow
// verdict: unsafe
#include "../support.h"
#include <limits.h>

int main(void) {
    int count = any_int();
    if (count <= INT_MAX)
        count++; // expect: signed-overflow
    return count;
}
