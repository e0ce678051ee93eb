// Copies a list into an array of its length.
// verdict: safe
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

struct node {
    struct node *next;
    int value;
};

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

    int *array = malloc(length * sizeof *array);
    if (array) {
        int index = 0;
        for (struct node *node = list; node; node = node->next)
            array[index++] = node->value;
        free(array);
    }

    while (list) {
        struct node *next = list->next;
        free(list);
        list = next;
    }
    return 0;
}
