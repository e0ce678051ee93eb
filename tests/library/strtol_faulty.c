// strtol.c with a fault: the number is used as an index untested.
// verdict: unsafe
#include <errno.h>
#include <stdlib.h>

int main(void) {
    char flags[8], *end;
    errno = 0;
    long index = strtol("8,", &end, 10);
    if (errno != 0 || *end != ',')
        return 1;
    flags[index] = 1; // expect: out-of-bounds
    return 0;
}
