// use_after_free.c with a fault: the alias is used too late.
// verdict: unsafe
#include "../support.h"

int main(void) {
    int *owner = xmalloc(sizeof *owner);
    int *alias = owner;
    free(owner);
    *alias = 3; // expect: use-after-free
    return 0;
}
