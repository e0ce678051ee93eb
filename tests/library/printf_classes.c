// Each conversion finds the next argument of its class.
// verdict: safe
#include "../support.h"
#include <stdio.h>

int main(void) { printf("%f %Lf %s\n", 1.0, 2.0L, "text"); }
