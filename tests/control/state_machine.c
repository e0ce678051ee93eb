// Holds a buffer in exactly the states that use it.
// verdict: safe
#include "../support.h"

enum state { IDLE, OPEN, FULL };

int main(void) {
    enum state state = IDLE;
    char *buffer = NULL;
    while (maybe()) {
        switch (state) {
        case IDLE:
            buffer = xmalloc(4);
            state = OPEN;
            break;
        case OPEN:
            buffer[0] = 1;
            if (maybe())
                break;
            state = FULL;
            // fall through
        case FULL:
            free(buffer);
            buffer = NULL;
            state = IDLE;
        }
    }
    free(buffer);
    return 0;
}
