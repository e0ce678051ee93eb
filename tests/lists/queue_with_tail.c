// Enqueues and dequeues in any order.
// verdict: safe
#include "../list.h"

int main(void) {
    struct node *head = NULL, *tail = NULL;
    while (maybe()) {
        if (maybe()) {
            struct node *node = cons(0, NULL);
            if (tail)
                tail->next = node;
            else
                head = node;
            tail = node;
        } else if (head) {
            struct node *first = head;
            head = first->next;
            if (!head)
                tail = NULL;
            free(first);
        }
    }
    free_list(head);
    return 0;
}
