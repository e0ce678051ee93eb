// free_of_stack_memory.c with a fault: it frees either.
// verdict: unsafe
#include "../support.h"

int main(void) {
    char small[16];
    char *buffer = maybe() ? xmalloc(256) : small;
    buffer[0] = 0;
    free(buffer); // expect: invalid-free
    return 0;
}
