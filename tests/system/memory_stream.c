// The buffer of a closed stream is a string of the program.
// verdict: safe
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
    free(text);
    return 0;
}
