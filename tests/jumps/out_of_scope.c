// A jump ends the scopes that it leaves in the function of its setjmp.
// verdict: unsafe
#include <setjmp.h>

static jmp_buf target;
static int *kept;

int main(void) {
    if (setjmp(target)) return *kept; // expect: use-after-scope
    {
        int inner = 1;
        kept = &inner;
        longjmp(target, 1);
    }
}
