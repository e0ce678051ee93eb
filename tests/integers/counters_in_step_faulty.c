// counters_in_step.c with a fault: one round in the middle counts twice.
// verdict: unsafe
#include "../support.h"

int main(void) {
    int produced = 0, consumed = 0;
    while (produced < 1000000 && maybe()) {
        produced++;
        consumed += produced == 5 ? 2 : 1;
    }
    assert(produced == consumed); // expect: assertion-failure
    return 0;
}
