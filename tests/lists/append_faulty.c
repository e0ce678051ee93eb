// append.c with a fault: the first list may be empty.
// verdict: unsafe
#include "../list.h"

static struct node *append(struct node *front, struct node *back) {
    struct node *last = front;
    while (last->next) // expect: null-dereference
        last = last->next;
    last->next = back;
    return front;
}

int main(void) {
    struct node *front = any_list();
    free_list(append(front, any_list()));
    return 0;
}
