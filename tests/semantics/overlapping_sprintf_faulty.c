// `sprintf` writes onto its own source.
// verdict: unsafe
#include "../support.h"
#include <stdio.h>

int main(void) {
    char text[12] = "ab\0\0c";
    sprintf(text, "%s!", text + 0); // expect: overlapping-copy
}
