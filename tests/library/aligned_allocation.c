// Allocates with aligned_alloc and posix_memalign.
// verdict: safe
#include "../support.h"

int main(void) {
    void *page;
    if (posix_memalign(&page, 64, 16) != 0)
        return 1;
    char *line = aligned_alloc(32, 64);
    if (line)
        line[63] = 0;
    ((char *)page)[15] = 0;
    free(line);
    free(page);
    return 0;
}
