// red_then_black.c with a fault: a red node may be put before an empty list.
// verdict: unsafe
#include "../list.h"

enum { BLACK, RED };

int main(void) {
    struct node *list = NULL;
    while (maybe()) {
        if (maybe())
            list = cons(BLACK, list);
        if (maybe())
            list = cons(RED, list);
    }
    for (struct node *node = list; node; node = node->next)
        if (node->value == RED)
            node->next->value = BLACK; // expect: null-dereference
    free_list(list);
    return 0;
}
