// runs_of_values.c with a fault: the list may end in a two.
// verdict: unsafe
#include "../list.h"

int main(void) {
    struct node *list = cons(maybe() ? 3 : 2, NULL);
    while (maybe())
        list = cons(2, list);
    while (maybe())
        list = cons(1, list);
    struct node *node = list;
    while (node->value == 1)
        node = node->next;
    while (node->value == 2) // expect: null-dereference
        node = node->next;
    assert(node->value == 3);
    free_list(list);
    return 0;
}
