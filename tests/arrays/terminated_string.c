// Scans a buffer of any text up to the terminator in its last byte.
// verdict: safe
#include "../support.h"

int main(void) {
    char text[12];
    for (int i = 0; i < 12; i++)
        text[i] = any_char();
    text[11] = 0;
    int length = 0;
    while (text[length])
        length++;
    return length;
}
