// Not every block is a `FILE`.
// verdict: unsafe
#include "../support.h"
#include <stdio.h>

int main(void) {
    char *words[32] = {"text"};
    fputs("text", (FILE *)words); // expect: invalid-pointer
}
