// Removes the negative values through a pointer to the link.
// verdict: safe
#include "../list.h"

int main(void) {
    struct node *list = any_list();
    for (struct node **link = &list; *link;) {
        if ((*link)->value < 0) {
            struct node *removed = *link;
            *link = (*link)->next;
            free(removed);
        } else {
            link = &(*link)->next;
        }
    }
    free_list(list);
    return 0;
}
