// Frees a tree through a queue of subtrees.
// verdict: safe
// options: --assume-malloc-succeeds
#include <assert.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);
#define any() __VERIFIER_nondet_int()

struct tree {
    struct tree *left, *right;
};

struct job {
    struct job *next;
    struct tree *tree;
};

static struct tree *grow(void) {
    if (any())
        return NULL;
    struct tree *t = malloc(sizeof *t);
    t->left = grow();
    t->right = grow();
    return t;
}
static struct job *head, **tail = &head;

static void put(struct tree *t) {
    if (t) {
        struct job *j = calloc(1, sizeof *j);
        j->tree = t;
        *tail = j;
        tail = &j->next;
    }
}

int main(void) {
    put(grow());
    while (head) {
        struct job *j = head;
        put(j->tree->left);
        put(j->tree->right);
        head = j->next;
        if (!head)
            tail = &head;
        free(j->tree);
        free(j);
    }
}
