// The caller copies more of a struct than there is.
// verdict: unsafe
#include "../support.h"

struct large {
    long words[8];
};

void show(struct large);

int main(void) {
    struct large *large = xmalloc(sizeof large);
    show(*large); // expect: out-of-bounds
    free(large);
}
