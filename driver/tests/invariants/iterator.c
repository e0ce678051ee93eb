// An iterator points into its list, and is valid for as long as only it changes the list.
// BUG spoils: iterator_next
#include <stdlib.h>
struct node { struct node *next; int value; };
struct list { struct node *first; };
struct iterator { struct node *at; };

struct list *list_new(void) { return calloc(1, sizeof(struct list)); }
void list_push(struct list *list, int value) {
    struct node *node = malloc(sizeof *node);
    if (node) *node = (struct node){list->first, value}, list->first = node;
}
void iterator_init(struct iterator *iterator, struct list *list) { iterator->at = list->first; }
int iterator_next(struct iterator *iterator, int *value) {
    if (!iterator->at) return 0;
    *value = iterator->at->value;
    iterator->at = iterator->at->next;
#ifdef BUG
    if (iterator->at && iterator->at->next && iterator->at->next->next) *value = iterator->at->next->next->next->value;
#endif
    return 1;
}
