// memory_leak.c with a fault: the block is not freed.
// verdict: unsafe
#include "../support.h"

int main(void) {
    char *buffer = xmalloc(8);
    if (maybe()) {
        buffer = xmalloc(64); // expect: memory-leak
    }
    free(buffer);
    return 0;
}
