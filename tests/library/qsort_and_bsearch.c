// Sorts an array and looks a key up in it.
// verdict: safe
#include "../support.h"

static int compare(const void *left, const void *right) {
    int first = *(const int *)left, second = *(const int *)right;
    return first < second ? -1 : first > second;
}

int main(void) {
    int keys[4] = {7, 3, 9, 1}, wanted = any_int();
    qsort(keys, 4, sizeof *keys, compare);
    int *found = bsearch(&wanted, keys, 4, sizeof *keys, compare);
    return found ? *found : 0;
}
