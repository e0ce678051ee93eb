// Both halves of a string stay terminated when a separator becomes a zero.
// verdict: safe
#include <stdio.h>
#include <string.h>

#include "../support.h"

int main(void) {
    char line[32];
    while (fgets(line, sizeof line, stdin)) {
        char *separator = strchr(line, '=');
        if (!separator)
            continue;
        *separator = 0;
        char *key = xmalloc(strlen(line) + 1);
        strcpy(key, line);
        puts(separator + 1);
        free(key);
    }
    return 0;
}
