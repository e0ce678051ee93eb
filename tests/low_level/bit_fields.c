// Keeps an ownership flag among other bit-fields.
// verdict: safe
#include "../support.h"

struct text {
    unsigned length : 6, is_owned : 1, is_shown : 1;
    char *bytes;
};

int main(void) {
    static char fixed[4];
    struct text text = {0};
    text.is_shown = 1;
    text.bytes = fixed;
    if (maybe()) {
        text.is_owned = 1;
        text.bytes = xmalloc(4);
    }
    text.length = 3;
    if (text.is_owned)
        free(text.bytes);
    return 0;
}
