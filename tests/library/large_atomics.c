// Atomic structs are copied by library calls.
// verdict: safe
#include "../support.h"

struct wide {
    long words[4];
};

int main(void) {
    _Atomic struct wide *shared = xmalloc(sizeof *shared);
    struct wide first = {{1}}, second = {{2}};
    *shared = first;
    second = *shared;
    assert(second.words[0] == 1);
    free(shared);
}
