// Each node of a list has all its fields, and padding.
// verdict: safe
// options: --check uninitialised
#include <stdio.h>
#include <stdlib.h>

int __VERIFIER_nondet_int(void);

struct item { char kind; struct item *next; int value; };

int main(void) {
    struct item *list = NULL;
    while (__VERIFIER_nondet_int()) {
        struct item *item = malloc(sizeof *item);
        if (!item) break;
        item->next = list;
        item->kind = 1;
        item->value = __VERIFIER_nondet_int();
        list = item;
    }
    while (list) {
        struct item copy = *list;
        free(list);
        if (copy.kind && copy.value) puts("set");
        list = copy.next;
    }
    return 0;
}
