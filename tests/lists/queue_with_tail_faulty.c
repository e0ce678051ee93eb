// queue_with_tail.c with a fault: the tail is not cleared when the queue runs empty.
// verdict: unsafe
#include "../list.h"

int main(void) {
    struct node *head = NULL, *tail = NULL;
    while (maybe()) {
        if (maybe()) {
            struct node *node = cons(0, NULL);
            if (tail)
                tail->next = node; // expect: use-after-free
            else
                head = node;
            tail = node;
        } else if (head) {
            struct node *first = head;
            head = first->next;
            free(first);
        }
    }
    free_list(head);
    return 0;
}
