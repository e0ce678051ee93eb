// An empty file stays open.
// verdict: unsafe
// options: --check handles
#include <stdio.h>

int __VERIFIER_nondet_int(void);

static FILE *journal;

int main(void) {
    journal = fopen("journal", "w");
    while (__VERIFIER_nondet_int()) {
        FILE *file = fopen("input", "r");
        if (!file) continue;
        int first = fgetc(file);
        if (first != EOF) fclose(file);
    } // expect: handle-leak
    return 0;
}
