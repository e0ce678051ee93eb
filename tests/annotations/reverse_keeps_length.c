// verdict: safe
// options: --definitions structures.def --entry reverse
#include <heapwise.h>
#include <limits.h>

#include "../support.h"

struct node {
    struct node *next;
    int value;
};

struct node *reverse(struct node *list, int length) {
    HEAPWISE_ASSUME_STRUCTURE(list, list, length);
    struct node *reversed = NULL;
    while (list) {
        struct node *next = list->next;
        list->next = reversed;
        reversed = list;
        list = next;
    }
    HEAPWISE_CHECK_STRUCTURE(reversed, list, length);
    return reversed;
}
