// A short read leaves the third byte as it was.
// verdict: unsafe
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
    if (got > 1 && data[2] == name[1]) puts("same"); // expect: uninitialized-value
    return 0;
}
