// Hands out aligned pieces of blocks that are kept in a list.
// verdict: safe
// options: --assume-malloc-succeeds
#include <assert.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);
#define any() __VERIFIER_nondet_int()

struct arena {
    struct arena *next;
    uintptr_t avail, limit;
};

static void *take(struct arena **list, size_t size) {
    struct arena *a = *list;
    if (!a || a->limit - a->avail < size) {
        a = malloc(sizeof *a + 256);
        a->avail = ((uintptr_t)(a + 1) + 7) & ~(uintptr_t)7;
        a->limit = (uintptr_t)a + sizeof *a + 256;
        a->next = *list;
        *list = a;
    }
    void *p = (void *)a->avail;
    a->avail += size;
    return p;
}

int main(void) {
    struct arena *list = NULL;
    while (any())
        *(long *)take(&list, 16) = 0;
    while (list) {
        struct arena *next = list->next;
        free(list);
        list = next;
    }
}
