#include "observe.h"
#include <stdlib.h>
#include <string.h>

int main(void) {
    char *block = calloc(2, 3);
    observe(block[5]);
    block = realloc(memcpy(block, "abcdef", 6), 100);
    observe(block[5]);
    block = reallocarray(block, 2, 1);
    observe(block[1]);
    observe(realloc(block, 0) == NULL);

    for (size_t alignment = 0; alignment <= 24; alignment += 4) {
        void *aligned = NULL;
        observe(posix_memalign(&aligned, alignment, 8));
        free(aligned);
    }
    return finish();
}
