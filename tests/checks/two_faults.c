// Has two independent paths, both correct.
// verdict: safe
#include "../support.h"

int main(void) {
    int *cell = xmalloc(sizeof *cell);
    if (maybe())
        cell[0] = 0;
    else if (maybe())
        *cell = 1;
    free(cell);
    return 0;
}
