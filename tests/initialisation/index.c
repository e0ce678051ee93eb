// An index was never written.
// verdict: unsafe
// options: --check uninitialised
#include <stdlib.h>

int main(void) {
    int table[256] = {0};
    unsigned char *key = malloc(1);
    if (!key) return 1;
    int found = table[*key]; // expect: uninitialized-value
    free(key);
    return found;
}
