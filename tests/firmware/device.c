// Registers at a fixed address.
// verdict: safe
// options: --device 0xe0011000:8 -- --target=thumbv7m-none-eabi -ffreestanding
#include <stdint.h>

struct uart { volatile uint32_t status, data; };
static const char levels[4] = "0123";

static void send(struct uart *uart, char byte) {
    while (!(uart->status & 0x80)) {}
    uart->data = byte;
}

int main(void) {
    struct uart *uart = (struct uart *)0xe0011000u;
    send(uart, 'a');
    send(uart, levels[uart->data & 3]);
    return 0;
}
