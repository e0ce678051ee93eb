// A counter that may wrap is checked before it indexes.
// verdict: safe
// options: --assume-malloc-succeeds
#include <assert.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);
#define any() __VERIFIER_nondet_int()

int main(void) {
    int slots[10];
    int count = 0;
    while (any())
        count++;
    if (count >= 0 && count < 10)
        slots[count] = 1;
    unsigned char small = 0;
    char table[256];
    while (any())
        table[small++] = 0;
}
