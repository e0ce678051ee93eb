// The function that called setjmp has returned.
// verdict: unsafe
#include <setjmp.h>

static jmp_buf target;

static int prepare(void) { return setjmp(target); }

int main(void) {
    if (!prepare()) longjmp(target, 1); // expect: use-after-scope
    return 0;
}
