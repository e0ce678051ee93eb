// The signal arrives between two reads of its flag.
// verdict: unsafe
#include <signal.h>
#include <stdlib.h>

static volatile sig_atomic_t received;

static void note(int number) { received = 1; }

int main(void) {
    struct sigaction action = {.sa_handler = note};
    sigaction(SIGINT, &action, NULL);
    char *buffer = malloc(8);
    int stops = received;
    if (!stops) free(buffer);
    if (received) free(buffer); // expect: double-free
    return 0;
}
