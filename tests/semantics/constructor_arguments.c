// A constructor gets the arguments of `main`.
// verdict: safe
#include "../support.h"
#include <stdio.h>

__attribute__((constructor)) static void start(int argc, char **argv) { puts(argv[0]); }

int main(void) {}
