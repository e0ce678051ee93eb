// Calls setjmp, which has no model.
// verdict: unknown
#include <setjmp.h>

int main(void) {
    jmp_buf recovery;
    if (setjmp(recovery)) // expect: unsupported
        return 1;
    longjmp(recovery, 1);
}
