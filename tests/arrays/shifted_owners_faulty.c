// A gap is closed over an element that was not freed.
// verdict: unsafe
#include "../support.h"
#include <string.h>

int main(void) {
    unsigned count = any_unsigned() % 1000 + 2, at = any_unsigned() % (count - 1);
    int **items = xmalloc(count * sizeof *items);
    for (unsigned i = 0; i < count; i++)
        items[i] = xmalloc(4);
    memmove(items + at, items + at + 1, (count - at - 1) * sizeof *items); // expect: memory-leak
    for (unsigned i = 0; i < count - 1; i++)
        free(items[i]);
    free(items);
    return 0;
}
