// Asks for a variable twice, and gets the same answer.
// verdict: safe
#include <stdlib.h>
#include <string.h>

int main(void) {
    if (!getenv("HEAPWISE_TEST_LEVEL"))
        return 0;
    return strlen(getenv("HEAPWISE_TEST_LEVEL")) > 1;
}
