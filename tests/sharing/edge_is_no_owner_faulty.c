// verdict: unsafe
#include "graph.h"

int main(void) {
    struct vertex *vertices = build(), *vertex;
    struct edge *edge;
    for (vertex = vertices; vertex; vertex = vertex->next) {
        for (edge = vertex->edges; edge; edge = edge->next)
            edge->to->mark = 1;
    }
    while ((vertex = vertices)) { // expect: memory-leak
        vertices = vertex->next;
        while ((edge = vertex->edges)) {
            vertex->edges = edge->next;
            free(edge); // expect: memory-leak
        }
        if (vertex->mark == 0 || !vertices) free(vertex);
    }
}
