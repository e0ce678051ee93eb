// Empties a doubly linked list from the front, on a 32-bit target.
// options: -- -m32
// verdict: safe
#include "../doubly_linked.h"

int main(void) {
    struct item *head = any_deque().head;
    while (head) {
        struct item *next = head->next;
        if (next)
            next->prev = NULL;
        free(head);
        head = next;
    }
    return 0;
}
