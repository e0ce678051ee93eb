// block_copy_of_pointers.c with a fault: the moved pointer is freed in both places.
// verdict: unsafe
#include "../support.h"
#include <string.h>

int main(void) {
    int *slots[3] = {xmalloc(4), xmalloc(4), xmalloc(4)};
    free(slots[0]);
    memmove(slots, slots + 1, 2 * sizeof *slots);
    for (int i = 0; i < 3; i++)
        free(slots[i]); // expect: double-free
    return 0;
}
