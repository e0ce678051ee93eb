// scanf.c with a fault: only the upper bound is tested.
// verdict: unsafe
#include <stdio.h>

int main(void) {
    char word[8], seen[10];
    int index;
    if (scanf("%d %7s", &index, word) != 2)
        return 1;
    if (index < 10)
        seen[index] = word[0]; // expect: out-of-bounds
    return 0;
}
