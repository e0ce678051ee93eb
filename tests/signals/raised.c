// A handler that was installed with signal runs before raise returns, and the old one is put back.
// verdict: safe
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
    assert(seen == 1);
    return 0;
}
