// initialised_prefix.c with a fault: it frees one that was never set.
// verdict: unsafe
#include "../support.h"

int main(void) {
    int *slots[64];
    int count = 0;
    while (count < 63 && maybe())
        slots[count++] = xmalloc(sizeof(int));
    for (int i = 0; i <= count; i++)
        free(slots[i]); // expect: uninitialized-pointer
    return 0;
}
