// The buffer dies with `main`, and `exit` then flushes it.
// verdict: unsafe
#include "../support.h"
#include <stdio.h>

int main(void) {
    char buffer[64];
    setvbuf(stdout, buffer, _IOFBF, 64);
    puts("text");
} // expect: use-after-scope
