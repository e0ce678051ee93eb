// Setting a bit-field loads its neighbours, which is no fault, but more than a proof allows.
// verdict: unknown
// options: --check uninitialised
#include <stdio.h>

struct flags { unsigned ready : 1, failed : 1; };

int main(void) {
    struct flags flags;
    flags.ready = 1; // expect: uninitialized-value
    if (flags.ready) puts("ready");
    return 0;
}
