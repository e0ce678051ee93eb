// Frees a list in batches of forty nodes.
// verdict: safe
#include "../list.h"

int main(void) {
    struct node *list = any_list();
    int batch = 0;
    while (list) {
        struct node *next = list->next;
        if (++batch == 40)
            batch = 0;
        free(list);
        list = next;
    }
    return 0;
}
