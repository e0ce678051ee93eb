// Names its own allocator, whose functions have no body.
// options: --allocator pool_get --deallocator pool_put
// verdict: safe
struct pool;
void *pool_get(struct pool *pool, unsigned long size);
void pool_put(struct pool *pool, void *block);

int main(void) {
    int *cell = pool_get(0, sizeof *cell);
    if (cell)
        *cell = 1;
    pool_put(0, cell);
    return 0;
}
