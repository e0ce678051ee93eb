// state_machine.c with a fault: a reset keeps the state that owns the buffer.
// verdict: unsafe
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
            buffer[0] = 1; // expect: null-dereference
            if (maybe())
                break;
            state = FULL;
            // fall through
        case FULL:
            free(buffer);
            buffer = NULL;
            state = OPEN;
        }
    }
    free(buffer);
    return 0;
}
