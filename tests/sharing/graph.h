// A graph with adjacency lists.
#include "../support.h"

struct edge {
    struct edge *next;
    struct vertex *to;
};
struct vertex {
    struct vertex *next;
    struct edge *edges;
    int mark;
};

static struct vertex *some(struct vertex *vertex) {
    while (vertex->next && maybe())
        vertex = vertex->next;
    return vertex;
}

static struct vertex *build(void) {
    struct vertex *vertices = NULL;
    while (maybe()) {
        if (!vertices || maybe()) {
            struct vertex *vertex = xmalloc(sizeof *vertex);
            *vertex = (struct vertex){vertices, NULL, 0};
            vertices = vertex;
        } else {
            struct vertex *from = some(vertices);
            struct edge *edge = xmalloc(sizeof *edge);
            edge->to = some(vertices);
            edge->next = from->edges;
            from->edges = edge;
        }
    }
    return vertices;
}
