// Registers handlers so that the one which frees runs last.
// verdict: safe
#include "../support.h"

static int *counter;

static void release(void) { free(counter); }

static void report(void) {
    *counter = 0;
}

int main(void) {
    counter = xmalloc(sizeof *counter);
    atexit(release);
    atexit(report);
    if (maybe())
        exit(1);
    return 0;
}
