// Reads lines into a buffer of the size that it states.
// verdict: safe
#include <stdio.h>
#include <string.h>

int main(void) {
    char line[32];
    size_t total = 0;
    while (fgets(line, sizeof line, stdin))
        total += strlen(line);
    return total == 0;
}
