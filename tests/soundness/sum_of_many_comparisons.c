// Past a thousand states, a comparison no longer splits them. Its value must then be either.
// options: --prover-only
// verdict: unknown
#include <stdlib.h>
int __VERIFIER_nondet_int(void);
#define FOUR(a, b, c, d) (a > 0) + (b > 0) + (c > 0) + (d > 0)
int main(void) {
    int v[13];
    for (int i = 0; i < 13; i++) v[i] = __VERIFIER_nondet_int();
    char *counts = malloc(13);
    if (!counts) return 0;
    counts[FOUR(v[0], v[1], v[2], v[3]) + FOUR(v[4], v[5], v[6], v[7]) + FOUR(v[8], v[9], v[10], v[11]) + (v[12] > 0)] = 1; // expect: out-of-bounds
    free(counts);
}
