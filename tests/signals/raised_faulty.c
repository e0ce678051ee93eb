// The handler has run.
// verdict: unsafe
#include <assert.h>
#include <signal.h>

static volatile sig_atomic_t seen;

static void note(int number) { seen = 1; }

int main(void) {
    assert(!seen);
    void (*old)(int) = signal(SIGUSR1, note);
    if (old == SIG_ERR) return 1;
    raise(SIGUSR1);
    signal(SIGUSR1, old);
    assert(seen == 0); // expect: assertion-failure
    return 0;
}
