// Each match is easy, but only one path in 2^30 has them all.
// native: Assertion
#include <assert.h>
int __VERIFIER_nondet_int(void);

int main(void) {
    int matches = 0;
    for (int i = 0; i < 30; i++)
        if (__VERIFIER_nondet_int() == i * 1237 + 999)
            matches++;
    assert(matches < 30); // fault: assertion-failure
}
