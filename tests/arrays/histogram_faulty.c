// The elements are below the length of the wrong array.
// verdict: unsafe
#include "../support.h"

int main(void) {
    unsigned count = any_unsigned(), classes = any_unsigned();
    assume(0 < count && count < 1000 && 0 < classes && classes < 1000);
    unsigned *class_of = xmalloc(count * sizeof *class_of), *totals = xmalloc(classes * sizeof *totals);
    for (unsigned i = 0; i < count; i++)
        class_of[i] = any_unsigned() % count;
    for (unsigned i = 0; i < count; i++)
        totals[class_of[i]] = i; // expect: out-of-bounds
    free(class_of);
    free(totals);
    return 0;
}
