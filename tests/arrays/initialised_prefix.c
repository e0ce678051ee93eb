// Fills an array of pointers up to a count, and frees that many.
// verdict: safe
#include "../support.h"

int main(void) {
    int *slots[64];
    int count = 0;
    while (count < 63 && maybe())
        slots[count++] = xmalloc(sizeof(int));
    for (int i = 0; i < count; i++)
        free(slots[i]);
    return 0;
}
