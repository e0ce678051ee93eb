// `memmove` opens and closes gaps in an array whose elements own their blocks.
// verdict: safe
#include "../support.h"

#include <string.h>

int main(void) {
    unsigned room = any_unsigned(), count = 0;
    assume(room > 0 && room < 1000);
    int **items = xmalloc(room * sizeof *items);
    while (maybe()) {
        unsigned at = any_unsigned();
        if (maybe()) {
            if (at > count || count == room) continue;
            memmove(items + at + 1, items + at, (count - at) * sizeof *items);
            items[at] = xmalloc(4);
            count++;
        } else if (at < count) {
            free(items[at]);
            memmove(items + at, items + at + 1, (count - at - 1) * sizeof *items);
            count--;
        }
    }
    for (unsigned i = 0; i < count; i++) free(items[i]);
    free(items);
}
