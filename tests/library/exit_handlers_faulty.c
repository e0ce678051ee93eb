// exit_handlers.c with a fault: they run the other way round.
// verdict: unsafe
#include "../support.h"

static int *counter;

static void release(void) { free(counter); }

static void report(void) {
    *counter = 0; // expect: use-after-free
}

int main(void) {
    counter = xmalloc(sizeof *counter);
    atexit(report);
    atexit(release);
    if (maybe())
        exit(1);
    return 0;
}
