// unreach_call.c with a fault: some inputs add up to the forbidden sum.
// options: --property unreach-call
// verdict: unsafe
#include "../support.h"

void reach_error(void) {}

int main(void) {
    xmalloc(4);
    int first = any_int(), second = any_int();
    assume(first >= 0 && first <= 1000);
    assume(second >= 0 && second <= 1000);
    if (first + second == 1999)
        reach_error(); // expect: assertion-failure
    return 0;
}
