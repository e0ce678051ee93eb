// A buffer doubles without limit. No block is so large that its size would wrap.
// verdict: safe
#include "../support.h"

int main(void) {
    size_t used = 0, room = 4;
    char *text = xmalloc(room);
    while (maybe()) {
        if (used == room) {
            room *= 2;
            char *larger = realloc(text, room);
            if (!larger)
                break;
            text = larger;
        }
        text[used++] = 'x';
    }
    free(text);
    return 0;
}
