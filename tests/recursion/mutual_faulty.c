// mutual.c with a fault: one of them takes the length to be even.
// verdict: unsafe
#include "../list.h"

static void free_odd(struct node *list);

static void free_even(struct node *list) {
    if (list) {
        free_odd(list->next);
        free(list);
    }
}

static void free_odd(struct node *list) {
    struct node *rest = list->next; // expect: null-dereference
    free(list);
    free_even(rest);
}

int main(void) {
    free_even(any_list());
    return 0;
}
