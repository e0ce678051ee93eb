// buffers_in_nodes.c with a fault: the terminator is written after the buffer.
// verdict: unsafe
#include "../support.h"

struct chunk {
    struct chunk *next;
    size_t size;
    char *bytes;
};

int main(void) {
    struct chunk *chunks = NULL;
    while (maybe()) {
        struct chunk *chunk = xmalloc(sizeof *chunk);
        chunk->size = any_unsigned() % 100 + 1;
        chunk->bytes = xmalloc(chunk->size);
        chunk->next = chunks;
        chunks = chunk;
    }
    while (chunks) {
        struct chunk *next = chunks->next;
        chunks->bytes[chunks->size] = 0; // expect: out-of-bounds
        free(chunks->bytes);
        free(chunks);
        chunks = next;
    }
    return 0;
}
