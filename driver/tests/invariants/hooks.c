// A hook that the library uses as an allocator behaves like one.
// BUG spoils: pool_cycle
#include <stdlib.h>
struct pool { void *(*mem_alloc)(size_t); void (*mem_free)(void *); };

struct pool *pool_new(void) {
    struct pool *pool = malloc(sizeof *pool);
    if (pool) *pool = (struct pool){malloc, free};
    return pool;
}
void pool_cycle(struct pool *pool) {
    int *cell = pool->mem_alloc(sizeof *cell);
    if (!cell) return;
    *cell = 1;
    pool->mem_free(cell);
#ifdef BUG
    *cell = 2;
#endif
}
