// `sprintf` works within one array.
// verdict: safe
#include "../support.h"
#include <stdio.h>

int main(void) {
    char text[12] = "ab\0\0c";
    sprintf(text, "%s!", text + 4);
}
