// Inserts at both ends of a ring whose sentinel is on the stack.
// verdict: safe
#include "../doubly_linked.h"

static void insert_after(struct item *place) {
    struct item *item = xmalloc(sizeof *item);
    item->prev = place;
    item->next = place->next;
    place->next->prev = item;
    place->next = item;
}

int main(void) {
    struct item ring = {&ring, &ring, 0};
    while (maybe())
        insert_after(maybe() ? &ring : ring.prev);
    struct item *item = ring.prev;
    while (item != &ring) {
        struct item *previous = item->prev;
        free(item);
        item = previous;
    }
    return 0;
}
