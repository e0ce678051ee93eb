// verdict: safe
// options: --definitions doubly_linked.def --entry push
#include <heapwise.h>

#include "../support.h"

struct item {
    struct item *next, *prev;
};

struct queue {
    struct item *head, *tail;
};

void push(struct queue *queue) {
    HEAPWISE_ASSUME_STRUCTURE(queue, queue);
    struct item *fresh = xmalloc(sizeof *fresh);
    fresh->next = NULL;
    fresh->prev = queue->tail;
    if (queue->tail)
        queue->tail->next = fresh;
    else
        queue->head = fresh;
    queue->tail = fresh;
    HEAPWISE_CHECK_STRUCTURE(queue, queue);
}
