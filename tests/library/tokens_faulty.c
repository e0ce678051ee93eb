// tokens.c with a fault: strtok writes into the literal.
// verdict: unsafe
#include <string.h>

int main(void) {
    char *line = "one two";
    size_t letters = 0;
    for (char *word = strtok(line, " "); word; word = strtok(NULL, " ")) // expect: write-to-constant
        letters += strlen(word);
    return letters != 6;
}
