// Twenty buffers are each allocated or not, and then freed.
// verdict: safe
// options: --assume-malloc-succeeds
#include <assert.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);
#define any() __VERIFIER_nondet_int()

#define TWENTY(STEP)                                                                                                   \
    STEP(0)                                                                                                            \
    STEP(1) STEP(2) STEP(3) STEP(4) STEP(5) STEP(6) STEP(7) STEP(8) STEP(9) STEP(10) STEP(11) STEP(12) STEP(13)        \
        STEP(14) STEP(15) STEP(16) STEP(17) STEP(18) STEP(19)
#define MAKE(n) char *buffer##n = any() ? malloc(8) : NULL;
#define USE(n)                                                                                                         \
    if (buffer##n)                                                                                                     \
        buffer##n[1] = 0;                                                                                              \
    free(buffer##n);

int main(void) {
    TWENTY(MAKE);
    TWENTY(USE);
}
