// division_by_zero.c with a fault: the test lets zero through.
// verdict: unsafe
#include "../support.h"

int main(void) {
    int total = any_int(), count = any_int();
    if (count >= 0)
        return total / count; // expect: division-by-zero
    return 0;
}
