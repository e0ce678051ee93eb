// There need be no operand after the options.
// verdict: unsafe
#include <stdio.h>
#include <unistd.h>

int main(int count, char **words) {
    while (getopt(count, words, "v") != -1) {}
    return puts(words[optind]); // expect: null-dereference
}
