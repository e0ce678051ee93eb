// Each round opens and closes a stream, and one stays in a global.
// verdict: safe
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
        fclose(file);
    }
    return 0;
}
