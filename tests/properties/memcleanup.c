// Frees the block that a global holds before it exits.
// options: --property valid-memcleanup
// verdict: safe
#include "../support.h"

static char *cache;

int main(void) {
    cache = xmalloc(8);
    free(cache);
    exit(0);
}
