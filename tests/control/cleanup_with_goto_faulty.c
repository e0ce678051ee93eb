// cleanup_with_goto.c with a fault: a failure jumps past one of the frees.
// verdict: unsafe
#include "../support.h"

struct session {
    char *input, *output;
};

int main(void) {
    struct session *session = malloc(sizeof *session);
    if (!session)
        goto done;
    if (!(session->input = malloc(32)))
        goto free_session;
    if (!(session->output = malloc(32)))
        goto free_session;
    session->output[0] = session->input[0] = 0;
    free(session->output);
    free(session->input);
free_session:
    free(session); // expect: memory-leak
done:
    return 0;
}
