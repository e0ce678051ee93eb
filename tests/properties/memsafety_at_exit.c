// Calls exit while a variable holds a block, which loses nothing. A failed assertion only ends the path.
// options: --property valid-memsafety
// verdict: safe
#include "../support.h"

int main(void) {
    char *buffer = xmalloc(8);
    assert(maybe());
    exit(buffer == NULL);
}
