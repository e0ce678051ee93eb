// three_nodes.c with a fault: the loop stops one short.
// verdict: unsafe
#include "../list.h"

int main(void) {
    struct node *list = NULL;
    for (int i = 2; i <= 3; i++)
        list = cons(i, list);
    assert(list->next->next->value == 1); // expect: null-dereference
    free_list(list);
    return 0;
}
