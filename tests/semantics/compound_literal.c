// A compound literal lives as long as its block.
// verdict: safe
#include "../support.h"

struct point {
    int x, y;
};

int main(void) {
    struct point *point = &(struct point){0, 0};
    if (maybe()) {
        struct point *inner = &(struct point){1, 2};
        *point = *inner;
    }
    return point ? point->y : 0;
}
