// A weak variable that nothing defines has the address null.
// verdict: unknown
#include "../support.h"

extern int levels[2] __attribute__((weak));

int main(void) { return levels[1]; } // expect: null-dereference
