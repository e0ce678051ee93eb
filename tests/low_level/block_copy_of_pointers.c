// Closes a gap in an array of pointers with memmove.
// verdict: safe
#include "../support.h"
#include <string.h>

int main(void) {
    int *slots[3] = {xmalloc(4), xmalloc(4), xmalloc(4)};
    free(slots[0]);
    memmove(slots, slots + 1, 2 * sizeof *slots);
    memset(slots + 2, 0, sizeof *slots);
    for (int i = 0; i < 3; i++)
        free(slots[i]);
    return 0;
}
