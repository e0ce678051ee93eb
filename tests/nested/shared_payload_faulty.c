// shared_payload.c with a fault: each job frees it.
// verdict: unsafe
#include "../support.h"

struct job {
    struct job *next;
    int *configuration;
};

int main(void) {
    int *configuration = xmalloc(sizeof *configuration);
    struct job *jobs = NULL;
    do {
        struct job *job = xmalloc(sizeof *job);
        *job = (struct job){jobs, configuration};
        jobs = job;
    } while (maybe());
    while (jobs) {
        struct job *next = jobs->next;
        free(jobs->configuration); // expect: double-free
        free(jobs);
        jobs = next;
    }
    return 0;
}
