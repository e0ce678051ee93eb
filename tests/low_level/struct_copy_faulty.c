// struct_copy.c with a fault: the copies share the buffer.
// verdict: unsafe
#include "../support.h"

struct buffer {
    char *bytes;
    size_t size;
    int flags[3];
};

static struct buffer clone(struct buffer original) {
    struct buffer copy = original;
    return copy;
}

int main(void) {
    struct buffer first = {xmalloc(8), 8, {0}};
    struct buffer second = clone(first);
    free(first.bytes);
    free(second.bytes); // expect: double-free
    return 0;
}
