// Under this property, `reach_error` is a function like any other.
// verdict: unsafe
// options: --property valid-memsafety
#include "../support.h"

void reach_error(void) {}

int main(void) {
    char *block = xmalloc(1);
    free(block);
    reach_error();
    free(block); // expect: double-free
}
