// unsigned_wrap_around.c with a fault: the guard itself wraps.
// verdict: unsafe
#include "../support.h"

int main(void) {
    char buffer[16];
    unsigned start = any_unsigned();
    if (start + 4 <= sizeof buffer)
        buffer[start] = 0; // expect: out-of-bounds
    return 0;
}
