// Every red node is followed by a black one.
// verdict: safe
#include "../list.h"

enum { BLACK, RED };

int main(void) {
    struct node *list = NULL;
    while (maybe()) {
        list = cons(BLACK, list);
        if (maybe())
            list = cons(RED, list);
    }
    for (struct node *node = list; node; node = node->next)
        if (node->value == RED)
            node->next->value = BLACK;
    free_list(list);
    return 0;
}
