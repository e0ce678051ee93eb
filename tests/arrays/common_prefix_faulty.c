// The byte is overwritten between its two reads.
// verdict: unsafe
#include "../support.h"

static char *any_string(void) {
    unsigned length = any_unsigned() % 1000;
    char *text = xmalloc(length + 1);
    for (unsigned i = 0; i < length; i++)
        text[i] = any_char();
    text[length] = 0;
    return text;
}

int main(void) {
    char *left = any_string(), *right = any_string();
    size_t i = 0;
    while (left[i] && (left[i] = any_char(), left[i] == right[i])) // expect: out-of-bounds
        i++;
    free(left);
    free(right);
    return 0;
}
