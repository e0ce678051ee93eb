// A number with a bit set has a count.
// verdict: safe
#include "../support.h"

int main(void) {
    unsigned bits = 1;
    assert(__builtin_clz(bits) == 31);
}
