// Keeps the constraint of Chang and Rival's paper, 0 <= a <= 10 and a <= 2b + 1, on two heap cells through a
// loop.
// verdict: safe
#include <assert.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

struct pair {
    int a, b;
};

int main(void) {
    struct pair *y = malloc(sizeof *y);
    if (!y)
        return 1;
    y->a = __VERIFIER_nondet_int() ? 1 : 0;
    y->b = 0;

    while (y->b < 1000 && __VERIFIER_nondet_int()) {
        int step = __VERIFIER_nondet_int();
        if (step >= 0 && step <= 2 && y->a + step <= 10)
            y->a += step;
        y->b++;
    }

    assert(0 <= y->a && y->a <= 10);
    assert(y->a <= 2 * y->b + 1);
    free(y);
    return 0;
}
