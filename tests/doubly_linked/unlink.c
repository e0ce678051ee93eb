// Removes any items from the middle or the ends.
// verdict: safe
#include "../doubly_linked.h"

static void unlink_item(struct deque *deque, struct item *item) {
    if (item->prev)
        item->prev->next = item->next;
    else
        deque->head = item->next;
    if (item->next)
        item->next->prev = item->prev;
    else
        deque->tail = item->prev;
    free(item);
}

int main(void) {
    struct deque deque = any_deque();
    for (struct item *item = deque.head, *next; item; item = next) {
        next = item->next;
        if (item->value < 0)
            unlink_item(&deque, item);
    }
    while (deque.head)
        unlink_item(&deque, deque.head);
    return 0;
}
