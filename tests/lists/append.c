// Joins two lists.
// verdict: safe
#include "../list.h"

static struct node *append(struct node *front, struct node *back) {
    if (!front)
        return back;
    struct node *last = front;
    while (last->next)
        last = last->next;
    last->next = back;
    return front;
}

int main(void) {
    struct node *front = any_list();
    free_list(append(front, any_list()));
    return 0;
}
