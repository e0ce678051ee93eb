// Uses the TAILQ macros as a queue.
// verdict: safe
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
    while (!TAILQ_EMPTY(&queue)) {
        struct message *message = TAILQ_FIRST(&queue);
        TAILQ_REMOVE(&queue, message, link);
        free(message);
    }
    TAILQ_INIT(&queue);
    return 0;
}
