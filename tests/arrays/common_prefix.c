// A byte that equals a nonzero byte ends no string.
// verdict: safe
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
    while (left[i] && left[i] == right[i])
        i++;
    free(left);
    free(right);
    return 0;
}
