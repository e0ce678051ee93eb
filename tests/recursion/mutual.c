// Two functions free the nodes of a list in turn.
// verdict: safe
#include "../list.h"

static void free_odd(struct node *list);

static void free_even(struct node *list) {
    if (list) {
        free_odd(list->next);
        free(list);
    }
}

static void free_odd(struct node *list) {
    if (!list)
        return;
    struct node *rest = list->next;
    free(list);
    free_even(rest);
}

int main(void) {
    free_even(any_list());
    return 0;
}
