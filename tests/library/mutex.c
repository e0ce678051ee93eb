// Unlocks a mutex before it frees the object that holds it.
// verdict: safe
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
    pthread_mutex_unlock(&counter->lock);
    free(counter);
    return 0;
}
