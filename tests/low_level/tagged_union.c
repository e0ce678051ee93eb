// Frees the text of those values that hold one.
// verdict: safe
#include "../support.h"

struct value {
    enum { NUMBER, TEXT } kind;
    union {
        long number;
        char *text;
    };
};

int main(void) {
    struct value value = {NUMBER, {.number = 0x7e570000}};
    if (maybe())
        value = (struct value){TEXT, {.text = xmalloc(8)}};
    if (value.kind == TEXT)
        free(value.text);
    return 0;
}
