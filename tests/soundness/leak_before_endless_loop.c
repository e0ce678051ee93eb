// If no node takes the payload, it is lost, and the program then runs for ever.
// verdict: unknown
// options: --prover-only
#include "../support.h"

struct node {
    struct node *next;
    int *payload;
};

int main(void) {
    int *payload = xmalloc(sizeof *payload);
    struct node *list = NULL;
    for (int i = 0; i < 600; i++) {
        struct node *node = xmalloc(sizeof *node);
        node->next = list;
        node->payload = any_int() != 77 ? payload : NULL;
        list = node;
    }
    do
        payload = NULL; // expect: memory-leak
    while (maybe());
    for (;;)
        list->next = list->next;
}
