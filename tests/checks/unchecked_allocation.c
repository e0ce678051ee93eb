// Tests the result of each allocation.
// verdict: safe
#include "../support.h"

int main(void) {
    int *first = malloc(sizeof *first);
    int *second = malloc(sizeof *second);
    if (first && second)
        *first = *second = 1;
    free(first);
    free(second);
    return 0;
}
