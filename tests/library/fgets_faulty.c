// fgets.c with a fault: the stated size is too large.
// verdict: unsafe
#include <stdio.h>
#include <string.h>

int main(void) {
    char line[32];
    size_t total = 0;
    while (fgets(line, 2 * sizeof line, stdin)) // expect: out-of-bounds
        total += strlen(line);
    return total == 0;
}
