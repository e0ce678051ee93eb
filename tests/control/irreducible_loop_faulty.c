// irreducible_loop.c with a fault: the side entry skips the test for an empty list.
// verdict: unsafe
#include "../list.h"

int main(void) {
    struct node *list = any_list(), *next;
    if (maybe())
        goto release;
test:
    if (!list)
        return 0;
release:
    next = list->next; // expect: null-dereference
    free(list);
    list = next;
    goto test;
}
