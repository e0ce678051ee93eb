// The compiler sees no operand, but the instruction changes a variable.
// verdict: unknown
#include <assert.h>

int counter;

int main(void) {
    __asm__ volatile("incl counter"); // expect: unsupported
    assert(counter == 0);
}
