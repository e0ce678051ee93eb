// Frees the buffer of getline, which exists even after a failure.
// verdict: safe
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    char *line = NULL;
    size_t capacity = 0;
    ssize_t length = getline(&line, &capacity, stdin);
    if (length > 0)
        line[length - 1] = 0;
    free(line);
    return 0;
}
