// tagged_union.c with a fault: numbers are freed too.
// verdict: unsafe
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
    if (value.text)
        free(value.text); // expect: invalid-free
    return 0;
}
