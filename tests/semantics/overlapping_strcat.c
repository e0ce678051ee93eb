// `strcat` works within one array.
// verdict: safe
#include "../support.h"
#include <string.h>

int main(void) {
    char text[12] = "ab\0\0c";
    strcat(text, text + 4);
}
