// Frees as many nodes as it has counted.
// verdict: safe
#include "../list.h"

int main(void) {
    struct node *list = NULL;
    int count = 0;
    for (; count < 100000 && maybe(); count++)
        list = cons(0, list);
    while (count-- > 0) {
        struct node *next = list->next;
        free(list);
        list = next;
    }
    return 0;
}
