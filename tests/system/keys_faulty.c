// The other key has no value.
// verdict: unsafe
#include <pthread.h>
#include <stdlib.h>

int main(void) {
    pthread_key_t first, second;
    pthread_key_create(&first, free);
    pthread_key_create(&second, NULL);
    int *count = malloc(sizeof *count);
    if (!count) return 1;
    pthread_setspecific(second, count);
    *(int *)pthread_getspecific(first) = 1; // expect: null-dereference
    return 0;
}
