// The buffer grows one byte too late.
// verdict: unsafe
#include "../support.h"

int main(void) {
    size_t used = 0, room = 4;
    char *text = xmalloc(room);
    while (maybe()) {
        if (used > room) {
            room *= 2;
            char *larger = realloc(text, room);
            if (!larger)
                break;
            text = larger;
        }
        text[used++] = 'x'; // expect: out-of-bounds
    }
    free(text);
    return 0;
}
