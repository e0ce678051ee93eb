// Builds a list by a counted loop and relies on its exact length.
// verdict: safe
#include "../list.h"

int main(void) {
    struct node *list = NULL;
    for (int i = 1; i <= 3; i++)
        list = cons(i, list);
    assert(list->next->next->value == 1);
    free_list(list);
    return 0;
}
