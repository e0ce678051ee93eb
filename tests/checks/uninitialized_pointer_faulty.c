// uninitialized_pointer.c with a fault: one path leaves the pointer unset.
// verdict: unsafe
#include "../support.h"

struct holder {
    int *target;
    int unused;
};

int main(void) {
    int first = 1, second = 2;
    struct holder *holder = xmalloc(sizeof *holder);
    if (maybe())
        holder->target = &first;
    else if (maybe())
        holder->target = &second;
    *holder->target = holder->unused; // expect: uninitialized-pointer
    free(holder);
    return 0;
}
