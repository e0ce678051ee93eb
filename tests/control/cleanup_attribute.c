// Lets the compiler free a block at the end of its scope.
// verdict: safe
#include "../support.h"

static void release(char **text) {
    free(*text);
}

int main(void) {
    __attribute__((cleanup(release))) char *text = xmalloc(4);
    if (maybe())
        return 1;
    text[0] = 0;
    return 0;
}
