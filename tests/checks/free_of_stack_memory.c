// Frees a buffer only if it is not the small one on the stack.
// verdict: safe
#include "../support.h"

int main(void) {
    char small[16];
    char *buffer = maybe() ? xmalloc(256) : small;
    buffer[0] = 0;
    if (buffer != small)
        free(buffer);
    return 0;
}
