// cleanup_attribute.c with a fault: the block is freed by hand as well.
// verdict: unsafe
#include "../support.h"

static void release(char **text) {
    free(*text); // expect: double-free
}

int main(void) {
    __attribute__((cleanup(release))) char *text = xmalloc(4);
    if (maybe())
        return 1;
    free(text);
    return 0;
}
