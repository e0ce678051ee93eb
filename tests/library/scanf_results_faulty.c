// A skipped item can fail to match.
// verdict: unsafe
#include "../support.h"
#include <stdio.h>

int main(void) {
    char word[8];
    int items = scanf("%*d%7s", word);
    assert(items == EOF || items == 1); // expect: assertion-failure
}
