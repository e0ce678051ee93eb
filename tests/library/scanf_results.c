// White space and `%s` match any text, so there is an item or the end.
// verdict: safe
#include "../support.h"
#include <stdio.h>

int main(void) {
    char word[8];
    int items = scanf(" %7s", word);
    assert(items == EOF || items == 1);
}
