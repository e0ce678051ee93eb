// Two open descriptors differ, so no run shows this alarm.
// verdict: unknown
#include "../support.h"
#include <fcntl.h>

int main(void) {
    int first = open("a", O_RDONLY), second = open("b", O_RDONLY);
    assert(first < 0 || first != second); // expect: assertion-failure
}
