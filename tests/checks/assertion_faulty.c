// assertion.c with a fault: one rare value escapes the clamp.
// verdict: unsafe
#include "../support.h"

int main(void) {
    int level = any_int();
    if (level > 100 && level != 73421)
        level = 100;
    assert(level <= 100); // expect: assertion-failure
    return 0;
}
