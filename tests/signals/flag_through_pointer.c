// A flag that is read through a pointer could change unseen.
// verdict: unknown
#include <assert.h>
#include <signal.h>

static int flag;

static void note(int number) { flag = 1; }

int main(void) {
    int *view = &flag;
    signal(SIGHUP, note); // expect: unsupported
    assert(!*view);
    return 0;
}
