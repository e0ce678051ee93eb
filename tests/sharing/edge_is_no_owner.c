// An edge may lead to a vertex, and need not: the list has to keep it.
// verdict: safe
#include "graph.h"

int main(void) {
    struct vertex *vertices = build(), *vertex;
    struct edge *edge;
    for (vertex = vertices; vertex; vertex = vertex->next) {
        for (edge = vertex->edges; edge; edge = edge->next)
            edge->to->mark = 1;
    }
    while ((vertex = vertices)) {
        vertices = vertex->next;
        while ((edge = vertex->edges)) {
            vertex->edges = edge->next;
            free(edge);
        }
        free(vertex);
    }
}
