// Holds a block only by a pointer into its middle, which is no leak.
// verdict: safe
#include "../support.h"

int main(void) {
    long *data = (long *)xmalloc(4 * sizeof(long)) + 1;
    data[-1] = 3;
    free(data - 1);
    return 0;
}
