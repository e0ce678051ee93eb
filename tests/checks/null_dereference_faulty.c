// null_dereference.c with a fault: the list is not tested.
// verdict: unsafe
#include "../list.h"

int main(void) {
    struct node *list = maybe() ? cons(1, NULL) : NULL;
    int first = list->value; // expect: null-dereference
    free(list);
    return first;
}
