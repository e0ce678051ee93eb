// Faults that need a container to be filled past its first growth, or a node that it lent.
#include <stdlib.h>
#include <string.h>

struct vector {
    int *items;
    size_t size, room;
};
void vector_init(struct vector *v) { *v = (struct vector){0}; }
void vector_free(struct vector *v) { free(v->items); }
int vector_push(struct vector *v, int item) {
    if (v->size == v->room) {
        size_t room = v->room ? 2 * v->room : 16;
        int *items = realloc(v->items, room * sizeof *items);
        if (!items) return -1;
        v->items = items;
        v->room = room;
    }
    v->items[v->size++] = item;
    return 0;
}
int vector_remove(struct vector *v, size_t index) {
    if (index >= v->size) return -1;
    memmove(v->items + index, v->items + index + 1, (v->size - index) * sizeof(int)); // fault: out-of-bounds
    v->size--;
    return 0;
}

struct node {
    struct node *next, *prev;
    int key;
};
struct list {
    struct node *first;
};
struct list *list_new(void) { return calloc(1, sizeof(struct list)); }
struct node *list_add(struct list *l, int key) {
    struct node *n = malloc(sizeof *n);
    if (!n) return NULL;
    *n = (struct node){l->first, NULL, key};
    if (l->first) l->first->prev = n;
    return l->first = n;
}
struct node *list_first(struct list *l) { return l->first; }
void list_remove(struct list *l, struct node *n) {
    if (n->prev) n->prev->next = n->next; // fault: use-after-free
    else l->first = n->next;
    free(n);
}
