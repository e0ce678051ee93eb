// Reverses a heap array of any length.
// verdict: safe
#include "../support.h"

int main(void) {
    int length = any_int();
    assume(length > 0 && length < 100000);
    int *items = calloc(length, sizeof *items);
    if (!items)
        return 1;
    for (int low = 0, high = length - 1; low < high; low++, high--) {
        int kept = items[high];
        items[high] = items[low];
        items[low] = kept;
    }
    free(items);
    return 0;
}
