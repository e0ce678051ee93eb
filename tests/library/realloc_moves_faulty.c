// realloc_moves.c with a fault: it uses the old address.
// verdict: unsafe
#include "../support.h"

int main(void) {
    int **old = xmalloc(sizeof *old);
    old[0] = xmalloc(sizeof(int));
    int **new = realloc(old, 4 * sizeof *new);
    if (!new)
        abort();
    free(old[0]); // expect: use-after-free
    free(new);
    return 0;
}
