// getline.c with a fault: it returns at once at the end of the input.
// verdict: unsafe
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    char *line = NULL;
    size_t capacity = 0;
    ssize_t length = getline(&line, &capacity, stdin);
    if (length > 0)
        line[length - 1] = 0;
    else
        line = NULL; // expect: memory-leak
    free(line);
    return 0;
}
