// Sorts a list by swapping neighbouring nodes.
// verdict: safe
#include "../list.h"

int main(void) {
    struct node *list = any_list();
    for (bool swapped = true; swapped;) {
        swapped = false;
        for (struct node **link = &list; *link && (*link)->next; link = &(*link)->next) {
            struct node *first = *link, *second = first->next;
            if (first->value > second->value) {
                first->next = second->next;
                second->next = first;
                *link = second;
                swapped = true;
            }
        }
    }
    free_list(list);
    return 0;
}
