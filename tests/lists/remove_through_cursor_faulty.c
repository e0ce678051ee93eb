// remove_through_cursor.c with a fault: a removed node is not freed.
// verdict: unsafe
#include "../list.h"

int main(void) {
    struct node *list = any_list();
    for (struct node **link = &list; *link;) {
        if ((*link)->value < 0) {
            *link = (*link)->next; // expect: memory-leak
        } else {
            link = &(*link)->next;
        }
    }
    free_list(list);
    return 0;
}
