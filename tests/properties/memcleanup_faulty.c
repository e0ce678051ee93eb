// memcleanup.c with a fault: the block is still allocated at the exit.
// options: --property valid-memcleanup
// verdict: unsafe
#include "../support.h"

static char *cache;

int main(void) {
    cache = xmalloc(8);
    exit(0); // expect: memory-leak
}
