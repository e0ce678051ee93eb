// terminated_string.c with a fault: the text fills the whole buffer.
// verdict: unsafe
#include "../support.h"

int main(void) {
    char text[12];
    for (int i = 0; i < 12; i++)
        text[i] = any_char();
    int length = 0;
    while (text[length]) // expect: out-of-bounds
        length++;
    return length;
}
