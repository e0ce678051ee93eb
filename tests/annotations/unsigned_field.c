// The greatest `size_t` is at least 1.
// verdict: safe
// options: --definitions sizes.def
#include "../support.h"
#include <heapwise.h>
#include <stdint.h>

struct buffer {
    size_t size;
};

int main(void) {
    struct buffer *buffer = xmalloc(sizeof *buffer);
    buffer->size = SIZE_MAX;
    HEAPWISE_CHECK_STRUCTURE(buffer, filled);
    free(buffer);
}
