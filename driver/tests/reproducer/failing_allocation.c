// native: SEGV
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(void) {
    puts("the C library allocates a buffer for this");
    char *name = strdup("name");
    if (!name)
        return 1;
    char *longer = realloc(name, 64);
    if (!longer) {
        free(name);
        return 1;
    }
    int *counts = calloc(4, sizeof *counts);
    counts[2] = 1; // fault: unchecked-allocation
    free(counts);
    free(longer);
}
