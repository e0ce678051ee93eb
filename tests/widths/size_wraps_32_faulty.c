// size_wraps_32.c with a fault: the size wraps to a small block.
// options: -- -m32
// verdict: unsafe
#include "../support.h"

int main(void) {
    size_t count = any_unsigned();
    if (count < 2 || (count > 0x100000 && count != 0x40000001))
        return 0;
    int *items = xmalloc(count * sizeof *items);
    items[1] = 0; // expect: out-of-bounds
    free(items);
    return 0;
}
