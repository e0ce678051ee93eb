// The clock goes forwards, so no run shows this alarm.
// verdict: unknown
#include "../support.h"
#include <time.h>

int main(void) {
    time_t first = time(NULL);
    assert(time(NULL) >= first); // expect: assertion-failure
}
