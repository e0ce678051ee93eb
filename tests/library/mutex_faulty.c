// mutex.c with a fault: it unlocks afterwards.
// verdict: unsafe
#include "../support.h"
#include <pthread.h>

struct counter {
    pthread_mutex_t lock;
    int *value;
};

int main(void) {
    struct counter *counter = xmalloc(sizeof *counter);
    counter->value = xmalloc(sizeof(int));
    pthread_mutex_init(&counter->lock, NULL);
    pthread_mutex_lock(&counter->lock);
    free(counter->value);
    free(counter);
    pthread_mutex_unlock(&counter->lock); // expect: use-after-free
    return 0;
}
