// free_of_interior_pointer.c with a fault: it frees that pointer.
// verdict: unsafe
#include "../support.h"

int main(void) {
    long *data = (long *)xmalloc(4 * sizeof(long)) + 1;
    data[-1] = 3;
    free(data); // expect: invalid-free
    return 0;
}
