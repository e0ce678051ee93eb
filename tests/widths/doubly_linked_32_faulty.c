// doubly_linked_32.c with a fault: the last item has no successor to update.
// options: -- -m32
// verdict: unsafe
#include "../doubly_linked.h"

int main(void) {
    struct item *head = any_deque().head;
    while (head) {
        struct item *next = head->next;
        next->prev = NULL; // expect: null-dereference
        free(head);
        head = next;
    }
    return 0;
}
