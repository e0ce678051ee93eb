// A list whose nodes each embed the head of a tail queue.
// verdict: safe
// options: --assume-malloc-succeeds
#include <assert.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);
#define any() __VERIFIER_nondet_int()

#include <sys/queue.h>

struct item {
    int id;
    TAILQ_ENTRY(item) link;
};

struct group {
    LIST_ENTRY(group) link;
    TAILQ_HEAD(, item) items;
};

int main(void) {
    LIST_HEAD(, group) groups = LIST_HEAD_INITIALIZER(groups);
    struct group *g;
    while (any()) {
        g = malloc(sizeof *g);
        TAILQ_INIT(&g->items);
        LIST_INSERT_HEAD(&groups, g, link);
        while (any()) {
            struct item *i = malloc(sizeof *i);
            TAILQ_INSERT_TAIL(&g->items, i, link);
        }
    }
    while ((g = LIST_FIRST(&groups))) {
        struct item *i;
        while ((i = TAILQ_FIRST(&g->items))) {
            TAILQ_REMOVE(&g->items, i, link);
            free(i);
        }
        LIST_REMOVE(g, link);
        free(g);
    }
}
