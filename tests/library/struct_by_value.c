// The caller copies a struct for a function without a body.
// verdict: safe
#include "../support.h"

struct large {
    long words[8];
};

void show(struct large);

int main(void) {
    struct large *large = xmalloc(sizeof *large);
    show(*large);
    free(large);
}
