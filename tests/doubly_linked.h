// A doubly linked list with head and tail pointers.
#pragma once

#include "support.h"

struct item {
    struct item *next, *prev;
    int value;
};

struct deque {
    struct item *head, *tail;
};

static inline void push_back(struct deque *deque, int value) {
    struct item *item = xmalloc(sizeof *item);
    item->value = value;
    item->next = NULL;
    item->prev = deque->tail;
    if (deque->tail)
        deque->tail->next = item;
    else
        deque->head = item;
    deque->tail = item;
}

static inline struct deque any_deque(void) {
    struct deque deque = {NULL, NULL};
    while (maybe())
        push_back(&deque, any_int());
    return deque;
}
