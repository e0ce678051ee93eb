// `strcpy` writes onto its own source.
// verdict: unsafe
#include "../support.h"
#include <string.h>

int main(void) {
    char text[12] = "ab\0\0c";
    strcpy(text, text + 1); // expect: overlapping-copy
}
