// Every function keeps head below the capacity.
// BUG spoils: ring_take
#include <stdlib.h>

struct ring {
    int *slots;
    size_t capacity, size, head;
};

struct ring *ring_new(void) {
    struct ring *r = calloc(1, sizeof *r);
    if (!r) return NULL;
    r->capacity = 8;
    r->slots = calloc(r->capacity, sizeof *r->slots);
    if (!r->slots) {
        free(r);
        return NULL;
    }
    return r;
}

void ring_put(struct ring *r, int value) {
    if (r->size < r->capacity) r->slots[(r->head + r->size++) % r->capacity] = value;
}

int ring_take(struct ring *r) {
    if (r->size == 0) return -1;
    int value = r->slots[r->head];
#ifdef BUG
    r->head++;
#else
    r->head = (r->head + 1) % r->capacity;
#endif
    r->size--;
    return value;
}
