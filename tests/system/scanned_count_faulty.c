// The count may be that of the whole string.
// verdict: unknown
#include <stdio.h>

int main(int count, char **words) {
    int number, used;
    return sscanf(words[0], "%d%n", &number, &used) == 1 && words[0][used + 1]; // expect: out-of-bounds
}
