// options: --assume-malloc-succeeds
// native: attempting double-free
#include <stdlib.h>
int __VERIFIER_nondet_int(void);
struct node { struct node *next; };

int main(void) {
    struct node *list = NULL;
    while (__VERIFIER_nondet_int()) {
        struct node *node = malloc(sizeof *node);
        node->next = list;
        list = node;
    }
    int weight = 0;
    for (struct node *node = list; node; node = node->next)
        weight += 7;
    while (list) {
        struct node *next = list->next;
        free(list);
        if (!next && weight == 280)
            free(list); // fault: double-free
        list = next;
    }
}
