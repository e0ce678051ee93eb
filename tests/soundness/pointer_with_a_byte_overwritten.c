// One byte of the only pointer to a block is overwritten, and the others do not keep it alive.
// verdict: unknown
#include "../support.h"

static int *kept;

int main(void) {
    kept = xmalloc(4);
    ((char *)&kept)[5] = 0x55; // expect: memory-leak
    exit(0);
}
