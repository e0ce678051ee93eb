// Mentions a function without a model, on no reachable path.
// verdict: safe
#include <pthread.h>

static int use_threads = 0;

static void *work(void *argument) { return argument; }

int main(void) {
    pthread_t thread;
    return use_threads ? pthread_create(&thread, 0, work, 0) : 0;
}
