// The other files in this folder are what release 0.1.0 wrote for this one. They must never change.
#include <stdlib.h>
struct node { struct node *next; };
int __VERIFIER_nondet_int(void);
int main(void) {
    struct node *list = NULL, *node;
    while (__VERIFIER_nondet_int() && (node = malloc(sizeof *node))) node->next = list, list = node;
    while ((node = list)) list = node->next, free(node);
#ifdef FAULT
    return list->next != NULL;
#endif
}
