// reverse.c with a fault: the back links are not turned.
// verdict: unsafe
#include "../doubly_linked.h"

int main(void) {
    struct item *rest = any_deque().head, *head = NULL;
    while (rest) {
        struct item *item = rest;
        rest = item->next;
        item->next = head;
        head = item;
    }
    while (head) {
        struct item *next = head->next;
        assert(!next || next->prev == head); // expect: assertion-failure
        free(head);
        head = next;
    }
    return 0;
}
