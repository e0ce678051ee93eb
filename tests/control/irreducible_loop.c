// Enters a loop that frees a list at either of two places.
// verdict: safe
#include "../list.h"

int main(void) {
    struct node *list = any_list(), *next;
    if (maybe() && list)
        goto release;
test:
    if (!list)
        return 0;
release:
    next = list->next;
    free(list);
    list = next;
    goto test;
}
