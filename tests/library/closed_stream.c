// Closes a file once, after its last use.
// verdict: safe
#include <stdio.h>

int main(void) {
    FILE *file = fopen("/dev/null", "r");
    if (!file)
        return 1;
    if (fgetc(file) == EOF)
        perror("empty");
    fclose(file);
    return 0;
}
