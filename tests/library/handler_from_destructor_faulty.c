// A handler that a destructor registers still runs.
// verdict: unsafe
#include "../support.h"

static char *block;

static void drop(void) { free(block); } // expect: double-free

__attribute__((destructor)) static void end(void) {
    free(block);
    atexit(drop);
}

int main(void) { block = malloc(1); }
