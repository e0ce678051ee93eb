// A list of nodes of two sizes, told apart by a tag in a common header.
// verdict: safe
// options: --assume-malloc-succeeds
#include <assert.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);
#define any() __VERIFIER_nondet_int()

struct header {
    struct header *next;
    int kind;
};

struct text {
    struct header header;
    char *bytes;
};

struct pair {
    struct header header;
    long first, second;
};

int main(void) {
    struct header *list = NULL;
    while (any()) {
        struct header *h;
        if (any()) {
            struct text *t = malloc(sizeof *t);
            t->bytes = malloc(4);
            h = &t->header;
            h->kind = 1;
        } else {
            struct pair *p = malloc(sizeof *p);
            p->second = 0;
            h = &p->header;
            h->kind = 2;
        }
        h->next = list;
        list = h;
    }
    while (list) {
        struct header *next = list->next;
        if (list->kind == 1)
            free(((struct text *)list)->bytes);
        else
            ((struct pair *)list)->second++;
        free(list);
        list = next;
    }
}
