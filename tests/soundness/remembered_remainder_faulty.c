// The third iteration has the numbers of the second, but `current` is no longer the remainder that was computed.
// verdict: unsafe
#include "../support.h"

int main(void) {
    unsigned key = any_unsigned(), count = any_unsigned();
    assume(count > 0);
    unsigned current = key % count, next = current;
    for (;;) {
        assert(current == key % count); // expect: assertion-failure
        current = next;
        next = any_unsigned();
        assume(next < count);
    }
}
