// A variable is read under the condition under which it was written.
// verdict: safe
// options: --check uninitialised
#include <stdio.h>

int __VERIFIER_nondet_int(void);

int main(void) {
    int has_limit = __VERIFIER_nondet_int() > 0, limit;
    if (has_limit) limit = __VERIFIER_nondet_int();
    if (has_limit && limit > 3) puts("many");
    return 0;
}
