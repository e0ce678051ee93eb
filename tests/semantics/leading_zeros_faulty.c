// Zero has no count of leading zeros.
// verdict: unsafe
#include "../support.h"

int main(void) {
    unsigned bits = 0;
    assert(__builtin_clz(bits) == 32); // expect: assertion-failure
}
