// With a capacity of 0, glibc allocates anew and the old buffer is lost.
// verdict: unsafe
#include "../support.h"
#include <stdio.h>

int main(void) {
    char *line = xmalloc(10);
    size_t capacity = 0;
    getline(&line, &capacity, stdin); // expect: memory-leak
    free(line);
}
