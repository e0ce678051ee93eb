// `%f` takes no integer, so `%s` reads the 0.
// verdict: unsafe
#include "../support.h"
#include <stdio.h>

int main(void) { printf("%f %Lf %s\n", 0L, 2.0L, "text"); } // expect: null-dereference
