// native: Assertion
#include <assert.h>

static int depth(int n) { return n ? 1 + depth(n - 1) : 0; }

int main(void) {
    assert(depth(20000) != 20000); // fault: assertion-failure
}
