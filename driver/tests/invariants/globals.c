// The library's variables live on from call to call.
// BUG spoils: cache_first
#include <stdlib.h>
static int *cache;

void cache_fill(void) {
    if (!cache) cache = calloc(4, sizeof *cache);
}
int cache_first(void) { return cache ? cache[0] : 0; }
void cache_drop(void) {
    free(cache);
#ifndef BUG
    cache = NULL;
#endif
}
