// A volatile global is read once.
// verdict: safe
// options: --volatile-inputs

volatile unsigned char reading;
static const short curve[16] = {1, 2, 3};

int main(void) {
    unsigned char index = reading;
    return index < 16 ? curve[index] : 0;
}
