// verdict: safe
// options: --definitions structures.def
#include <heapwise.h>
#include <limits.h>

#include "../support.h"

struct node {
    struct node *next;
    int value;
};

static int sum(struct node *list) {
    HEAPWISE_ASSUME_STRUCTURE(list, digits);
    int total = 0;
    for (; list; list = list->next)
        total += list->value;
    return total;
}

static struct node *numbers;

int main(void) {
    while (maybe()) {
        struct node *fresh = xmalloc(sizeof *fresh);
        *fresh = (struct node){numbers, any_unsigned() % 10};
        numbers = fresh;
    }
    return sum(numbers);
}
