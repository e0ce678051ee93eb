// binary_records.c with a fault: it asks for one record more than fits.
// verdict: unsafe
#include <err.h>
#include <stdio.h>

int main(void) {
    int records[4];
    FILE *output = tmpfile();
    if (!output)
        err(1, "cannot open %s", "a file");
    size_t count = fread(records, sizeof *records, 5, stdin); // expect: out-of-bounds
    if (count > 0 && fwrite(records, sizeof *records, 1, output) != 1)
        warnx("short write");
    fflush(output);
    return fclose(output) != 0;
}
