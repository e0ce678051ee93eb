// `.ctors` runs from its last entry, before `main`, and `.dtors` after it.
// verdict: safe
#include "../support.h"

static int *cell;

static void make(void) { cell = xmalloc(sizeof *cell); }

static void set(void) { *cell = 1; }

static void drop(void) { free(cell); }

__attribute__((section(".ctors"), used)) static void (*starts[])(void) = {set, make};
__attribute__((section(".dtors"), used)) static void (*end)(void) = drop;

int main(void) { assert(*cell == 1); }
