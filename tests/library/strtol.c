// Parses a number, and finds the end pointer inside the string.
// verdict: safe
#include <errno.h>
#include <stdlib.h>

int main(void) {
    char flags[8], *end;
    errno = 0;
    long index = strtol("8,", &end, 10);
    if (errno != 0 || *end != ',')
        return 1;
    if (index >= 0 && index < 8)
        flags[index] = 1;
    return 0;
}
