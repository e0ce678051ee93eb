// A size comes from a struct that was copied over an initialised one.
// verdict: unsafe
// options: --check uninitialised
#include <stdlib.h>

struct request { int kind; unsigned short size; };
static struct request current = {1, 1};

int main(void) {
    struct request next;
    next.kind = 2;
    current = next;
    free(malloc(current.size)); // expect: uninitialized-value
    return 0;
}
