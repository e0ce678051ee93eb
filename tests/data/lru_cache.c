// Moves a found node to the front of a bounded doubly linked list.
// verdict: safe
// options: --assume-malloc-succeeds
#include <assert.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);
#define any() __VERIFIER_nondet_int()

struct node {
    struct node *prev, *next;
    int key;
};

static struct {
    struct node *head, *tail;
    size_t count;
} cache;

static void unlink_node(struct node *n) {
    if (n->prev)
        n->prev->next = n->next;
    else
        cache.head = n->next;
    if (n->next)
        n->next->prev = n->prev;
    else
        cache.tail = n->prev;
    cache.count--;
}

static void push(struct node *n) {
    n->prev = NULL;
    n->next = cache.head;
    if (cache.head)
        cache.head->prev = n;
    else
        cache.tail = n;
    cache.head = n;
    cache.count++;
}

int main(void) {
    while (any()) {
        int key = any();
        struct node *n = cache.head;
        while (n && n->key != key)
            n = n->next;
        if (n)
            unlink_node(n);
        else if (cache.count == 100) {
            n = cache.tail;
            unlink_node(n);
            n->key = key;
        } else {
            n = malloc(sizeof *n);
            n->key = key;
        }
        push(n);
    }
    while (cache.count) {
        struct node *n = cache.tail;
        unlink_node(n);
        free(n);
    }
}
