// aligned_allocation.c with a fault: the alignment is taken for the size.
// verdict: unsafe
#include "../support.h"

int main(void) {
    void *page;
    if (posix_memalign(&page, 64, 16) != 0)
        return 1;
    char *line = aligned_alloc(32, 64);
    if (line)
        line[63] = 0;
    ((char *)page)[16] = 0; // expect: out-of-bounds
    free(line);
    free(page);
    return 0;
}
