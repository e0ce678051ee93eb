// bubble_sort.c with a fault: the loop looks one node too far.
// verdict: unsafe
#include "../list.h"

int main(void) {
    struct node *list = any_list();
    for (bool swapped = true; swapped;) {
        swapped = false;
        for (struct node **link = &list; *link; link = &(*link)->next) {
            struct node *first = *link, *second = first->next;
            if (first->value > second->value) { // expect: null-dereference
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
