// Each chunk of a list records the size of its own buffer.
// verdict: safe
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
        chunks->bytes[chunks->size - 1] = 0;
        free(chunks->bytes);
        free(chunks);
        chunks = next;
    }
    return 0;
}
