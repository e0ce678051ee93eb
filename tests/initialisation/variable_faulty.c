// It is read either way.
// verdict: unsafe
// options: --check uninitialised
#include <stdio.h>

int __VERIFIER_nondet_int(void);

int main(void) {
    int has_limit = __VERIFIER_nondet_int() > 0, limit;
    if (has_limit) limit = __VERIFIER_nondet_int();
    if (limit > 3) puts("many"); // expect: uninitialized-value
    return 0;
}
