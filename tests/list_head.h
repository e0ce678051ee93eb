// Circular lists whose links are embedded in their elements, in the manner of Linux.
#pragma once

#include "support.h"

struct list_head {
    struct list_head *next, *prev;
};

#define container_of(pointer, type, member) ((type *)((char *)(pointer) - offsetof(type, member)))

static inline void list_init(struct list_head *head) {
    head->next = head->prev = head;
}

static inline void list_add_tail(struct list_head *entry, struct list_head *head) {
    entry->next = head;
    entry->prev = head->prev;
    head->prev->next = entry;
    head->prev = entry;
}

static inline void list_del(struct list_head *entry) {
    entry->prev->next = entry->next;
    entry->next->prev = entry->prev;
}
