// A singly linked list of integers.
#pragma once

#include "support.h"

struct node {
    struct node *next;
    int value;
};

static inline struct node *cons(int value, struct node *next) {
    struct node *node = xmalloc(sizeof *node);
    node->value = value;
    node->next = next;
    return node;
}

static inline struct node *any_list(void) {
    struct node *list = NULL;
    while (maybe())
        list = cons(any_int(), list);
    return list;
}

static inline void free_list(struct node *list) {
    while (list) {
        struct node *next = list->next;
        free(list);
        list = next;
    }
}
