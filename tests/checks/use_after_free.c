// Frees a block that two pointers share after its last use.
// verdict: safe
#include "../support.h"

int main(void) {
    int *owner = xmalloc(sizeof *owner);
    int *alias = owner;
    *alias = 3;
    free(owner);
    return 0;
}
