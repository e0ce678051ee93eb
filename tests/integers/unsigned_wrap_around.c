// Guards a sum against wrapping before it uses it as a bound.
// verdict: safe
#include "../support.h"

int main(void) {
    char buffer[16];
    unsigned start = any_unsigned();
    if (start <= sizeof buffer - 4)
        buffer[start] = 0;
    return 0;
}
