// Insertion sort returns a sorted list of the same length.
// verdict: safe
#include <assert.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

struct node {
    struct node *next;
    int value;
};

static struct node *sort(struct node *list) {
    struct node *sorted = NULL;
    while (list) {
        struct node *node = list, **link = &sorted;
        list = list->next;
        while (*link && (*link)->value < node->value)
            link = &(*link)->next;
        node->next = *link;
        *link = node;
    }
    return sorted;
}

int main(void) {
    struct node *list = NULL;
    int length = 0;
    while (length < 1000000 && __VERIFIER_nondet_int()) {
        struct node *node = malloc(sizeof *node);
        if (!node)
            break;
        node->value = __VERIFIER_nondet_int();
        node->next = list;
        list = node;
        length++;
    }

    list = sort(list);

    while (list) {
        struct node *next = list->next;
        assert(!next || list->value <= next->value);
        free(list);
        list = next;
        length--;
    }
    assert(length == 0);
    return 0;
}
