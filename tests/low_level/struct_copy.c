// Copies a struct and gives the copy a buffer of its own.
// verdict: safe
#include "../support.h"

struct buffer {
    char *bytes;
    size_t size;
    int flags[3];
};

static struct buffer clone(struct buffer original) {
    struct buffer copy = original;
    copy.bytes = xmalloc(copy.size);
    return copy;
}

int main(void) {
    struct buffer first = {xmalloc(8), 8, {0}};
    struct buffer second = clone(first);
    free(first.bytes);
    free(second.bytes);
    return 0;
}
