// Tests a number that it has read before it indexes with it.
// verdict: safe
#include <stdio.h>

int main(void) {
    char word[8], seen[10];
    int index;
    if (scanf("%d %7s", &index, word) != 2)
        return 1;
    if (index >= 0 && index < 10)
        seen[index] = word[0];
    return 0;
}
