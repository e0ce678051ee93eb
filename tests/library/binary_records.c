// Copies records from one stream to another, and gives up through err.
// verdict: safe
#include <err.h>
#include <stdio.h>

int main(void) {
    int records[4];
    FILE *output = tmpfile();
    if (!output)
        err(1, "cannot open %s", "a file");
    size_t count = fread(records, sizeof *records, 4, stdin);
    if (count > 0 && fwrite(records, sizeof *records, 1, output) != 1)
        warnx("short write");
    fflush(output);
    return fclose(output) != 0;
}
