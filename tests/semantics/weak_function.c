// A weak function that nothing defines has the address null.
// verdict: unknown
#include "../support.h"

extern void hook(void) __attribute__((weak));

int main(void) { hook(); } // expect: null-dereference
