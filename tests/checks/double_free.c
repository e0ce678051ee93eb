// Clears a pointer when it frees the block early.
// verdict: safe
#include "../support.h"

int main(void) {
    char *buffer = xmalloc(16);
    if (maybe()) {
        free(buffer);
        buffer = NULL;
    }
    free(buffer);
    return 0;
}
