// `strncpy` works within one array.
// verdict: safe
#include "../support.h"
#include <string.h>

int main(void) {
    char text[12] = "ab\0\0c";
    strncpy(text + 3, text, 3);
}
