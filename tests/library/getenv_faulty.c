// getenv.c with a fault: it tests another variable than it uses.
// verdict: unsafe
#include <stdlib.h>
#include <string.h>

int main(void) {
    if (!getenv("PATH"))
        return 0;
    return strlen(getenv("HEAPWISE_TEST_LEVEL")) > 1; // expect: null-dereference
}
