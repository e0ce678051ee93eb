// verdict: unsafe
#include "graph.h"

int main(void) {
    struct vertex *vertices = build(), *first;
    struct edge *edge;
    while ((first = vertices)) {
        for (struct vertex *from = first; from; from = from->next)
            for (struct edge **link = &from->edges; (edge = *link);)
                if (from == first || (edge->to == first && link == &from->edges)) {
                    *link = edge->next;
                    free(edge);
                } else {
                    edge->to->mark = 1; // expect: use-after-free
                    link = &edge->next;
                }
        vertices = first->next;
        free(first);
    }
}
