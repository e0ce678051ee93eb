// A link leads past the end of the pool.
// verdict: unsafe
#include "../support.h"

struct cell { int value; struct cell *next; };

int main(void) {
    unsigned count = any_unsigned();
    assume(0 < count && count < 100000);
    struct cell *pool = xmalloc(count * sizeof *pool), *unused = pool, *top = NULL, *cell;
    for (unsigned i = 0; i < count; i++)
        pool[i].next = &pool[i + 1];
    pool[count / 2].next = &pool[count];
    while (maybe()) {
        struct cell **from = maybe() ? &unused : &top, **to = from == &top ? &unused : &top;
        if ((cell = *from)) {
            *from = cell->next; // expect: out-of-bounds
            cell->next = *to;
            *to = cell;
        }
    }
    free(pool);
    return 0;
}
