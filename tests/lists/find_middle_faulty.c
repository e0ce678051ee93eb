// find_middle.c with a fault: the fast cursor jumps over the end.
// verdict: unsafe
#include "../list.h"

int main(void) {
    struct node *list = cons(0, any_list());
    struct node *slow = list, *fast = list->next;
    while (fast && slow->next) {
        slow = slow->next;
        fast = fast->next->next; // expect: null-dereference
    }
    struct node *back = slow->next;
    slow->next = NULL;
    free_list(list);
    free_list(back);
    return 0;
}
