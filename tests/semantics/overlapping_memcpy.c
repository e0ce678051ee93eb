// Two elements are the same or apart, and `memmove` allows any overlap.
// verdict: safe
#include "../support.h"
#include <string.h>

struct item {
    long key, value;
};

int main(void) {
    struct item items[100] = {0};
    items[any_unsigned() % 100] = items[any_unsigned() % 100];
    memcpy(items, items + 50, 50 * sizeof *items);
    memmove(items, items + 1, 99 * sizeof *items);
}
