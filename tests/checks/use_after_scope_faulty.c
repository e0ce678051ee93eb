// use_after_scope.c with a fault: the address outlives the block.
// verdict: unsafe
#include "../support.h"

int main(void) {
    int outer = 0, *chosen = &outer;
    if (maybe()) {
        int inner = 1;
        chosen = &inner;
    }
    return *chosen; // expect: use-after-scope
}
