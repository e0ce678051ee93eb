// Reverses a list and checks that its links still mirror each other.
// verdict: safe
#include "../doubly_linked.h"

int main(void) {
    struct item *rest = any_deque().head, *head = NULL;
    while (rest) {
        struct item *item = rest;
        rest = item->next;
        item->next = head;
        item->prev = rest;
        head = item;
    }
    while (head) {
        struct item *next = head->next;
        assert(!next || next->prev == head);
        free(head);
        head = next;
    }
    return 0;
}
