// memsafety_at_exit.c with a fault: the variable is cleared first.
// options: --property valid-memsafety
// verdict: unsafe
#include "../support.h"

int main(void) {
    char *buffer = xmalloc(8);
    assert(maybe());
    buffer = NULL; // expect: memory-leak
    exit(buffer == NULL);
}
