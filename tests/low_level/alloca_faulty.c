// alloca.c with a fault: the block is handed to the caller.
// verdict: unsafe
#include "../support.h"
#include <alloca.h>

static int *store(int *fallback) {
    int *scratch = alloca(2 * sizeof(int));
    scratch[1] = 4;
    *fallback = scratch[1];
    return scratch;
}

int main(void) {
    int result;
    return *store(&result) - 4; // expect: use-after-scope
}
