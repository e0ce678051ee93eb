// `pthread_once` calls its function the first time.
// verdict: safe
#include "../support.h"
#include <pthread.h>

static int *table;
static void make_table(void) { table = xmalloc(sizeof *table); }

int main(void) {
    pthread_once_t first = PTHREAD_ONCE_INIT, second = PTHREAD_ONCE_INIT;
    pthread_once(&first, make_table);
    pthread_once(&first, make_table);
    return *table = 0;
}
