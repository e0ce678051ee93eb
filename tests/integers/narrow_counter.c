// Relies on an unsigned char wrapping to stay inside a table of 256.
// verdict: safe
#include "../support.h"

int main(void) {
    int table[256];
    unsigned char cursor = 120;
    while (maybe())
        table[cursor++] = 0;
    return 0;
}
