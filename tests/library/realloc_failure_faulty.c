// realloc_failure.c with a fault: a failure overwrites the only pointer to it.
// verdict: unsafe
#include "../support.h"

int main(void) {
    char *buffer = realloc(NULL, 8);
    buffer = realloc(buffer, 64); // expect: memory-leak
    free(buffer);
    return 0;
}
