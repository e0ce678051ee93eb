// Frees a block before it overwrites the only pointer to it.
// verdict: safe
#include "../support.h"

int main(void) {
    char *buffer = xmalloc(8);
    if (maybe()) {
        free(buffer);
        buffer = xmalloc(64);
    }
    free(buffer);
    return 0;
}
