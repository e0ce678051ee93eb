// A node that find returns is valid until it is removed or its list is freed. Later use is the caller's fault.
// BUG spoils: list_remove
#include <stdlib.h>
struct node {
    struct node *next, *prev;
    int key;
};
struct list {
    struct node *first;
};
struct list *list_new(void) { return calloc(1, sizeof(struct list)); }
int list_add(struct list *l, int key) {
    struct node *n = malloc(sizeof *n);
    if (!n) return -1;
    *n = (struct node){l->first, NULL, key};
    if (l->first) l->first->prev = n;
    l->first = n;
    return 0;
}
struct node *list_find(struct list *l, int key) {
    struct node *n = l->first;
    while (n && n->key != key) n = n->next;
    return n;
}
int node_key(const struct node *n) { return n->key; }
void list_remove(struct list *l, struct node *n) {
    if (n->prev) n->prev->next = n->next;
    else l->first = n->next;
#ifndef BUG
    if (n->next) n->next->prev = n->prev;
#endif
    free(n);
}
void list_free(struct list *l) {
    for (struct node *n = l->first, *next; n; n = next) {
        next = n->next;
        free(n);
    }
    free(l);
}
