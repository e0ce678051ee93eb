// Merges two lists behind a sentinel on the stack.
// verdict: safe
#include "../list.h"

int main(void) {
    struct node *first = any_list(), *second = any_list();
    struct node sentinel, *tail = &sentinel;
    while (first && second) {
        struct node **smaller = first->value <= second->value ? &first : &second;
        tail = tail->next = *smaller;
        *smaller = tail->next;
    }
    tail->next = first ? first : second;
    second = NULL;
    free_list(sentinel.next);
    return 0;
}
