// A jump past the only variable that holds a block.
// verdict: unsafe
#include <setjmp.h>
#include <stdlib.h>

int __VERIFIER_nondet_int(void);

static jmp_buf on_error;

static void check(int value) {
    if (value < 0) longjmp(on_error, 1);
}

static void work(void) {
    char *buffer = malloc(8);
    check(__VERIFIER_nondet_int()); // expect: memory-leak
    free(buffer);
}

int main(void) {
    if (!setjmp(on_error)) work();
    return 0;
}
