// The links skip so many slots that they leave the array.
// verdict: unsafe
#include "../support.h"

enum { SLOTS = 500 };
static int next[SLOTS];

int main(void) {
    int unused = 0, top = -1;
    for (int i = 0; i < SLOTS; i++)
        next[i] = i + 250;
    next[SLOTS - 1] = -1;
    while (maybe()) {
        if (maybe() && unused >= 0) {
            int slot = unused;
            unused = next[slot]; // expect: out-of-bounds
            next[slot] = top, top = slot;
        } else if (top >= 0) {
            int slot = top;
            top = next[slot];
            next[slot] = unused, unused = slot;
        }
    }
    return 0;
}
