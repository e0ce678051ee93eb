// The result of a call with several cases points somewhere into a block, and is then dropped.
// verdict: unsafe
#include "crowded.h"

static char *kept;

static char *somewhere_inside(void) {
    unsigned index = any_unsigned() % 50;
    return maybe() ? (char *)xmalloc(100) + index : maybe() ? NULL : (char *)xmalloc(60) + index;
}

int main(void) {
    make_many_states();
    kept = somewhere_inside();
    kept = NULL; // expect: memory-leak
    exit(0);
}
