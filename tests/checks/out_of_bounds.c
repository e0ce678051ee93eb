// Tests an index against both ends of an array.
// verdict: safe
#include "../support.h"

static int table[8];

int main(void) {
    int index = any_int();
    if (index >= 0 && index < 8)
        table[index] = 1;
    return 0;
}
