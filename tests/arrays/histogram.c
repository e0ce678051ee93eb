// Each element is below a variable, and so is an index into another array.
// verdict: safe
#include "../support.h"

int main(void) {
    unsigned count = any_unsigned(), classes = any_unsigned();
    assume(0 < count && count < 1000 && 0 < classes && classes < 1000);
    unsigned *class_of = xmalloc(count * sizeof *class_of), *totals = xmalloc(classes * sizeof *totals);
    for (unsigned i = 0; i < count; i++)
        class_of[i] = any_unsigned() % classes;
    for (unsigned i = 0; i < count; i++)
        totals[class_of[i]] = i;
    free(class_of);
    free(totals);
    return 0;
}
