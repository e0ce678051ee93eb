// closed_stream.c with a fault: an error path closes it early as well.
// verdict: unsafe
#include <stdio.h>

int main(void) {
    FILE *file = fopen("/dev/null", "r");
    if (!file)
        return 1;
    if (fgetc(file) == EOF)
        fclose(file);
    fclose(file); // expect: use-after-free
    return 0;
}
