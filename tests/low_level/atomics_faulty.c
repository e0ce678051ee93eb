// atomics.c with a fault: a reference is dropped that was never taken.
// verdict: unsafe
#include "../support.h"
#include <stdatomic.h>

struct object {
    atomic_int references;
};

static void release(struct object *object) {
    if (atomic_fetch_sub(&object->references, 1) == 1) // expect: use-after-free
        free(object);
}

int main(void) {
    struct object *object = xmalloc(sizeof *object);
    atomic_init(&object->references, 1);
    release(object);
    release(object);
    return 0;
}
