// Nothing frees the buffer.
// verdict: unsafe
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    char *text, input[] = "12";
    size_t length;
    FILE *reader = fmemopen(input, sizeof input, "r"), *writer = open_memstream(&text, &length);
    if (!reader || !writer) abort();
    fprintf(writer, "%d", 12);
    fclose(reader);
    fclose(writer);
    puts(text);
    return 0;
} // expect: memory-leak
