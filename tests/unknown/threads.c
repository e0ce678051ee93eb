// Starts a thread, which has no model.
// verdict: unknown
#include <pthread.h>

static void *work(void *argument) { return argument; }

int main(void) {
    pthread_t thread;
    return pthread_create(&thread, 0, work, 0); // expect: unsupported
}
