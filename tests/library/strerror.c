// The text of `strerror` can be read.
// verdict: safe
#include "../support.h"
#include <stdio.h>
#include <string.h>

int main(void) {
    char *text = strerror(2);
    puts(text);
}
