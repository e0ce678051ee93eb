// merge.c with a fault: the rest of the second list is forgotten.
// verdict: unsafe
#include "../list.h"

int main(void) {
    struct node *first = any_list(), *second = any_list();
    struct node sentinel, *tail = &sentinel;
    while (first && second) {
        struct node **smaller = first->value <= second->value ? &first : &second;
        tail = tail->next = *smaller;
        *smaller = tail->next;
    }
    tail->next = first;
    second = NULL; // expect: memory-leak
    free_list(sentinel.next);
    return 0;
}
