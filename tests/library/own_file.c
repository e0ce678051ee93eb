// A new file is empty, so no run shows this alarm.
// verdict: unknown
#include "../support.h"
#include <stdio.h>

int main(void) {
    FILE *file = tmpfile();
    assert(!file || fgetc(file) == EOF); // expect: assertion-failure
}
