// The same seed gives the same numbers, so no run shows this alarm.
// verdict: unknown
#include "../support.h"

int main(void) {
    srand(1);
    int first = rand();
    srand(1);
    assert(rand() == first); // expect: assertion-failure
}
