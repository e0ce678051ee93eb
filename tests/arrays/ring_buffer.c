// Keeps both cursors of a ring buffer inside it.
// verdict: safe
#include "../support.h"

int main(void) {
    char ring[8] = {0};
    int read = 0, write = 0, sum = 0;
    while (maybe()) {
        ring[write] = any_char();
        write = (write + 1) % 8;
        sum |= ring[read++];
        if (read == 8)
            read = 0;
    }
    return sum;
}
