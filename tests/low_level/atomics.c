// Counts references with atomic operations.
// verdict: safe
#include "../support.h"
#include <stdatomic.h>

struct object {
    atomic_int references;
};

static void release(struct object *object) {
    if (atomic_fetch_sub(&object->references, 1) == 1)
        free(object);
}

int main(void) {
    struct object *object = xmalloc(sizeof *object);
    atomic_init(&object->references, 1);
    atomic_fetch_add(&object->references, 1);
    release(object);
    release(object);
    return 0;
}
