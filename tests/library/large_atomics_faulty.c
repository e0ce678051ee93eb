// An atomic struct is loaded from a freed block.
// verdict: unsafe
#include "../support.h"

struct wide {
    long words[4];
};

int main(void) {
    _Atomic struct wide *shared = xmalloc(sizeof *shared);
    struct wide first = {{1}}, second = {{2}};
    *shared = first;
    free(shared);
    second = *shared; // expect: use-after-free
    assert(second.words[0] == 1);
    free(shared);
}
