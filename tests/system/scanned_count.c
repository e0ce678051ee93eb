// %n counts no more than the string has.
// verdict: safe
#include <stdio.h>

int main(int count, char **words) {
    int number, used;
    return sscanf(words[0], "%d%n", &number, &used) == 1 && words[0][used];
}
