// native: SEGV
int main(void) {
    char *text = "constant";
    text[0] = 'C'; // fault: write-to-constant
}
