// A handler counts, and the count is an index.
// verdict: unknown
#include <signal.h>

static volatile sig_atomic_t count;
static char names[2];

static void note(int number) { count++; }

int main(void) {
    signal(SIGHUP, note);
    return names[count]; // expect: out-of-bounds
}
