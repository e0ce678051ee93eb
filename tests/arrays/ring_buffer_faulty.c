// ring_buffer.c with a fault: the read cursor wraps too late.
// verdict: unsafe
#include "../support.h"

int main(void) {
    char ring[8] = {0};
    int read = 0, write = 0, sum = 0;
    while (maybe()) {
        ring[write] = any_char();
        write = (write + 1) % 8;
        sum |= ring[read++]; // expect: out-of-bounds
        if (read > 8)
            read = 0;
    }
    return sum;
}
