// Splits a writable copy of a line.
// verdict: safe
#include <string.h>

int main(void) {
    char line[] = "one two";
    size_t letters = 0;
    for (char *word = strtok(line, " "); word; word = strtok(NULL, " "))
        letters += strlen(word);
    return letters != 6;
}
