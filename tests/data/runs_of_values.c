// A run of ones and a run of twos end in a three, so the walk needs no test for null.
// verdict: safe
#include "../list.h"

int main(void) {
    struct node *list = cons(3, NULL);
    while (maybe())
        list = cons(2, list);
    while (maybe())
        list = cons(1, list);
    struct node *node = list;
    while (node->value == 1)
        node = node->next;
    while (node->value == 2)
        node = node->next;
    assert(node->value == 3);
    free_list(list);
    return 0;
}
