// The deepest jump brings a code that the handler does not expect.
// verdict: unsafe
#include <assert.h>
#include <setjmp.h>
#include <stdlib.h>

int __VERIFIER_nondet_int(void);

static jmp_buf on_error;
static char *scratch;

static void parse(int depth) {
    if (__VERIFIER_nondet_int()) longjmp(on_error, depth + 1);
    if (depth < 3) parse(depth + 1);
    scratch[0] = 1;
}

int main(void) {
    if (!(scratch = malloc(4))) return 1;
    int code = setjmp(on_error);
    if (code == 0) parse(0);
    assert(code >= 0 && code <= 3); // expect: assertion-failure
    free(scratch);
    return 0;
}
