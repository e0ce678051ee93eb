// symbolic_size.c with a fault: the upper index starts at the length.
// verdict: unsafe
#include "../support.h"

int main(void) {
    int length = any_int();
    assume(length > 0 && length < 100000);
    int *items = calloc(length, sizeof *items);
    if (!items)
        return 1;
    for (int low = 0, high = length; low < high; low++, high--) {
        int kept = items[high]; // expect: out-of-bounds
        items[high] = items[low];
        items[low] = kept;
    }
    free(items);
    return 0;
}
