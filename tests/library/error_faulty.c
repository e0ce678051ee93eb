// `error` returns if its status is 0.
// verdict: unsafe
#include "../support.h"
#include <error.h>
#include <stdio.h>

int main(int argc, char **argv) {
    if (argc < 2)
        error(0, 0, "usage: %s FILE", argv[0]);
    puts(argv[1]); // expect: null-dereference
}
