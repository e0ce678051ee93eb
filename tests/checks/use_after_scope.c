// Keeps the address of a variable only while it is in scope.
// verdict: safe
#include "../support.h"

int main(void) {
    int outer = 0, *chosen = &outer;
    if (maybe()) {
        int inner = 1;
        chosen = &inner;
        outer = *chosen;
        chosen = &outer;
    }
    return *chosen;
}
