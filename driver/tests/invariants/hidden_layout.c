// The constructors build larger blocks than the declared types show.
// BUG spoils: shape_radius
#include <stdlib.h>

struct shape {
    int kind;
};
struct circle {
    struct shape base;
    long radius;
};

struct shape *circle_new(long radius) {
    struct circle *c = malloc(sizeof *c);
    if (!c) return NULL;
    c->base.kind = 1;
    c->radius = radius;
    return &c->base;
}

struct shape *shape_new(void) {
    struct shape *s = calloc(1, sizeof *s);
#ifdef BUG
    if (s) s->kind = 1;
#endif
    return s;
}

long shape_radius(const struct shape *s) { return s->kind == 1 ? ((const struct circle *)s)->radius : 0; }

typedef char *text;

text text_new(void) {
    size_t *header = calloc(1, sizeof *header + 1);
    return header ? (char *)(header + 1) : NULL;
}

size_t text_length(const text t) { return ((const size_t *)t)[-1]; }
