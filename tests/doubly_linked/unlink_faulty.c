// unlink.c with a fault: the successor keeps its link to the removed item.
// verdict: unsafe
#include "../doubly_linked.h"

static void unlink_item(struct deque *deque, struct item *item) {
    if (item->prev)
        item->prev->next = item->next; // expect: use-after-free
    else
        deque->head = item->next;
    if (!item->next)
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
