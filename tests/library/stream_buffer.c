// A stream keeps its buffer, which is thus not lost.
// verdict: safe
#include "../support.h"
#include <stdio.h>

int main(void) {
    char *buffer = xmalloc(64);
    setvbuf(stdout, buffer, _IOFBF, 64);
    puts("text");
}
