// Splits a list in the middle with a slow and a fast cursor.
// verdict: safe
#include "../list.h"

int main(void) {
    struct node *list = cons(0, any_list());
    struct node *slow = list, *fast = list->next;
    while (fast && fast->next && slow->next) {
        slow = slow->next;
        fast = fast->next->next;
    }
    struct node *back = slow->next;
    slow->next = NULL;
    free_list(list);
    free_list(back);
    return 0;
}
