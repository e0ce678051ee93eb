// concatenate.c with a fault: the terminator is not counted.
// verdict: unsafe
#include "../support.h"
#include <string.h>

static char *join(const char *first, const char *second) {
    char *joined = xmalloc(strlen(first) + strlen(second));
    strcpy(joined, first);
    return strcat(joined, second); // expect: out-of-bounds
}

int main(void) {
    free(join(maybe() ? "heap" : "stack", "wise"));
    return 0;
}
