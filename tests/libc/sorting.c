#include "observe.h"
#include <stdlib.h>

static int compare(const void *left, const void *right) {
    return *(const short *)left - *(const short *)right;
}

int main(void) {
    for (size_t count = 0; count <= 6; count++) {
        short keys[] = {5, -2, 9, 0, 7, 1};
        qsort(keys, count, sizeof *keys, compare);
        observe_elements(keys);
        for (short key = -3; key <= 10; key++)
            observe_offset(bsearch(&key, keys, count, sizeof *keys, compare), (char *)keys);
    }
    return finish();
}
