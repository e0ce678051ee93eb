// The block has room for `capacity` items, whichever size was asked for.
// BUG spoils: vector_push
#include <stdlib.h>
struct vector { int *items; size_t size, capacity; };

struct vector *vector_new(unsigned short capacity) {
    struct vector *vector = calloc(1, sizeof *vector);
    if (!vector) return NULL;
    vector->items = malloc((capacity + 1u) * sizeof(int));
    if (!vector->items) return free(vector), NULL;
    vector->capacity = capacity + 1u;
    return vector;
}
void vector_push(struct vector *vector, int item) {
    if (vector->size < vector->capacity) vector->items[vector->size++] = item;
}
void vector_trim(struct vector *vector) {
    if (vector->size == 0) return;
    int *items = realloc(vector->items, vector->size * sizeof(int));
    if (!items) return;
    vector->items = items;
#ifndef BUG
    vector->capacity = vector->size;
#endif
}
int vector_last(const struct vector *vector) { return vector->size ? vector->items[vector->size - 1] : 0; }
void vector_free(struct vector *vector) { free(vector->items), free(vector); }
