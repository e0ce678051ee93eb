// Strings are initialised up to their terminators, and input as far as it was read.
// verdict: safe
// options: --check uninitialised
#include <stdio.h>
#include <string.h>
#include <unistd.h>

int main(int count, char **words) {
    char name[16], line[32], data[8];
    strcpy(name, "ab");
    strcat(name, "c");
    if (fgets(line, sizeof line, stdin) && strlen(line) > strlen(words[0])) puts(name);
    long got = read(0, data, sizeof data);
    if (got > 2 && data[2] == name[1]) puts("same");
    return 0;
}
