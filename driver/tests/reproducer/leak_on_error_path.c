// native: Direct leak of 24 byte
#include <stdlib.h>

static int work(void) {
    char *first = malloc(24);
    if (!first)
        return 1;
    char *second = malloc(40);
    if (!second)
        return 1;
    free(first);
    free(second);
    return 0;
} // fault: memory-leak

int main(void) { return work(); }
