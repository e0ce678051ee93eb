// Moves some requests from one global list to another.
// verdict: safe
#include "../list_head.h"

struct request {
    int status;
    struct list_head link;
};

static struct list_head waiting = {&waiting, &waiting}, done = {&done, &done};

static void drain(struct list_head *head) {
    while (head->prev != head) {
        struct request *request = container_of(head->prev, struct request, link);
        list_del(&request->link);
        free(request);
    }
}

int main(void) {
    while (maybe()) {
        struct request *request = xmalloc(sizeof *request);
        request->status = any_int();
        list_add_tail(&request->link, &waiting);
    }
    for (struct list_head *link = waiting.next, *next; link != &waiting; link = next) {
        next = link->next;
        if (container_of(link, struct request, link)->status) {
            list_del(link);
            list_add_tail(link, &done);
        }
    }
    drain(&waiting);
    drain(&done);
    return 0;
}
