// A function without a body that gets the buffer may jump.
// verdict: unknown
#include <assert.h>
#include <setjmp.h>

void decode(jmp_buf on_error);

int main(void) {
    jmp_buf on_error;
    if (setjmp(on_error)) assert(0);
    decode(on_error); // expect: unsupported
    return 0;
}
