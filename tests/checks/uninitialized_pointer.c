// Sets a pointer on every path. Copying an uninitialised integer is no fault.
// verdict: safe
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
    else
        holder->target = &second;
    *holder->target = holder->unused;
    free(holder);
    return 0;
}
