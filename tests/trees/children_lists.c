// A tree of any arity, as lists of children.
// verdict: safe
// options: --assume-malloc-succeeds
#include <assert.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);
#define any() __VERIFIER_nondet_int()

struct child;

struct tree {
    struct child *children;
    char *name;
};

struct child {
    struct child *next;
    struct tree *tree;
};

static struct tree *make(void) {
    struct tree *t = malloc(sizeof *t);
    t->children = NULL;
    t->name = strdup("leaf");
    while (any()) {
        struct child *c = malloc(sizeof *c);
        c->tree = make();
        c->next = t->children;
        t->children = c;
    }
    return t;
}

static size_t drop(struct tree *t) {
    size_t n = strlen(t->name);
    while (t->children) {
        struct child *c = t->children;
        t->children = c->next;
        n += drop(c->tree);
        free(c);
    }
    free(t->name);
    free(t);
    return n;
}

int main(void) {
    drop(make());
}
