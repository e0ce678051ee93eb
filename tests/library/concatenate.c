// Makes room for two strings and a terminator.
// verdict: safe
#include "../support.h"
#include <string.h>

static char *join(const char *first, const char *second) {
    char *joined = xmalloc(strlen(first) + strlen(second) + 1);
    strcpy(joined, first);
    return strcat(joined, second);
}

int main(void) {
    free(join(maybe() ? "heap" : "stack", "wise"));
    return 0;
}
