// Uses alloca's block until its function returns.
// verdict: safe
#include "../support.h"
#include <alloca.h>

static int *store(int *fallback) {
    int *scratch = alloca(2 * sizeof(int));
    scratch[1] = 4;
    *fallback = scratch[1];
    return fallback;
}

int main(void) {
    int result;
    return *store(&result) - 4;
}
