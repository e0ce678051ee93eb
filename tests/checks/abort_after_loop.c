// A list that a variable on the stack holds is not lost where the program stops.
// verdict: safe
#include "../support.h"

struct node {
    struct node *next;
};

static void push(struct node **list) {
    struct node *node = xmalloc(sizeof *node);
    node->next = *list;
    *list = node;
}

int main(void) {
    struct node *list = NULL;
    while (maybe())
        push(&list);
    while (list) {
        struct node *next = list->next;
        if (maybe())
            abort();
        free(list);
        list = next;
    }
}
