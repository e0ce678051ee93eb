// Prints a string before it frees it.
// verdict: safe
#include "../support.h"
#include <stdio.h>
#include <string.h>

int main(void) {
    char *name = strcpy(xmalloc(8), "node");
    char initials[2] = {'a', 'b'};
    fprintf(stderr, "%d %.2s %s\n", 1, initials, name);
    free(name);
    return 0;
}
