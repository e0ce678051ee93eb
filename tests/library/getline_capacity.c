// `getline` uses a buffer that has a capacity.
// verdict: safe
#include "../support.h"
#include <stdio.h>

int main(void) {
    char *line = xmalloc(10);
    size_t capacity = 10;
    getline(&line, &capacity, stdin);
    free(line);
}
