// long_list.c with a fault: the node that ends a batch is dropped, so only a long list shows it.
// verdict: unsafe
#include "../list.h"

int main(void) {
    struct node *list = any_list();
    int batch = 0;
    while (list) {
        struct node *next = list->next;
        if (++batch == 40)
            batch = 0;
        else
            free(list);
        list = next; // expect: memory-leak
    }
    return 0;
}
