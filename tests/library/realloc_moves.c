// Finds its contents, pointers included, in the new block.
// verdict: safe
#include "../support.h"

int main(void) {
    int **old = xmalloc(sizeof *old);
    old[0] = xmalloc(sizeof(int));
    int **new = realloc(old, 4 * sizeof *new);
    if (!new)
        abort();
    free(new[0]);
    free(new);
    return 0;
}
