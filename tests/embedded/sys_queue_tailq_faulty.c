// sys_queue_tailq.c with a fault: the queue is cleared without freeing its messages.
// verdict: unsafe
#include "../support.h"
#include <sys/queue.h>

struct message {
    int length;
    TAILQ_ENTRY(message) link;
};

int main(void) {
    TAILQ_HEAD(, message) queue;
    TAILQ_INIT(&queue);
    while (maybe()) {
        struct message *message = xmalloc(sizeof *message);
        if (maybe())
            TAILQ_INSERT_TAIL(&queue, message, link);
        else
            TAILQ_INSERT_HEAD(&queue, message, link);
    }
    TAILQ_INIT(&queue); // expect: memory-leak
    return 0;
}
