// A comparison gives the same number twice, so no run shows this alarm.
// verdict: unknown
#include "../support.h"
#include <string.h>

int main(void) {
    char text[] = "text";
    int first = strcmp(text, "a");
    assert(strcmp(text, "a") == first); // expect: assertion-failure
}
