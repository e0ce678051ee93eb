// A piece is longer than its buffer.
// verdict: unsafe
#include <fcntl.h>
#include <stddef.h>
#include <sys/ioctl.h>
#include <sys/select.h>
#include <sys/uio.h>

int main(void) {
    struct winsize size;
    char head[2] = "a", tail[3] = "bc";
    struct iovec pieces[] = {{head, 2}, {tail, 4}};
    fd_set ready;
    FD_ZERO(&ready);
    FD_SET(0, &ready);
    writev(1, pieces, 2); // expect: out-of-bounds
    fcntl(0, F_SETFL, fcntl(0, F_GETFL) | O_NONBLOCK);
    return select(1, &ready, NULL, NULL, NULL) < 0 || ioctl(1, TIOCGWINSZ, &size);
}
