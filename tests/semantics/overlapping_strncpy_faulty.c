// `strncpy` writes onto its own source.
// verdict: unsafe
#include "../support.h"
#include <string.h>

int main(void) {
    char text[12] = "ab\0\0c";
    strncpy(text + 2, text, 3); // expect: overlapping-copy
}
