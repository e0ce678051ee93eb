// own_allocator.c with a fault: a block is put back twice.
// options: --allocator pool_get --deallocator pool_put
// verdict: unsafe
struct pool;
void *pool_get(struct pool *pool, unsigned long size);
void pool_put(struct pool *pool, void *block);

int main(void) {
    int *cell = pool_get(0, sizeof *cell);
    if (cell)
        *cell = 1;
    pool_put(0, cell);
    pool_put(0, cell); // expect: double-free
    return 0;
}
