// native: Assertion
#include <assert.h>
#include <string.h>
char __VERIFIER_nondet_char(void);

int main(void) {
    char word[12] = {0}, copy[12];
    for (int i = 0; i < 11; i++)
        word[i] = __VERIFIER_nondet_char() + i;
    memcpy(copy, word, sizeof word);
    assert(strcmp(copy, "open sesame") != 0); // fault: assertion-failure
}
