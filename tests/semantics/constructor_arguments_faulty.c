// A constructor gets the arguments of `main`, which may be few.
// verdict: unsafe
#include "../support.h"
#include <stdio.h>

__attribute__((constructor)) static void start(int argc, char **argv) { puts(argv[1]); } // expect: null-dereference

int main(void) {}
