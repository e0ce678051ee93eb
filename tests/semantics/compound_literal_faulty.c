// A compound literal ends with its block.
// verdict: unsafe
#include "../support.h"

struct point {
    int x, y;
};

int main(void) {
    struct point *point = NULL;
    if (maybe()) {
        struct point *inner = &(struct point){1, 2};
        point = inner;
    }
    return point ? point->y : 0; // expect: use-after-scope
}
