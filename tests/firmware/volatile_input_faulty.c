// The second read may give another value.
// verdict: unsafe
// options: --volatile-inputs

volatile unsigned char reading;
static const short curve[16] = {1, 2, 3};

int main(void) {
    unsigned char index = reading;
    return index < 16 ? curve[reading] : 0; // expect: out-of-bounds
}
