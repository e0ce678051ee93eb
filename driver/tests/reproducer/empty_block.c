// native: AddressSanitizer
#include <stdlib.h>

int __VERIFIER_nondet_int(void);

int main(void) {
    unsigned char size = __VERIFIER_nondet_int();
    char *text = malloc(size);
    if (text)
        text[0] = 0; // fault: out-of-bounds
    free(text);
    return 0;
}
