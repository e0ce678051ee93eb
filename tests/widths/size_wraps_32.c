// Refuses a count whose size in bytes would not fit in 32 bits.
// options: -- -m32
// verdict: safe
#include "../support.h"

int main(void) {
    size_t count = any_unsigned();
    if (count < 2 || count > 0x100000)
        return 0;
    int *items = xmalloc(count * sizeof *items);
    items[1] = 0;
    free(items);
    return 0;
}
