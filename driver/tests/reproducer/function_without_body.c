// native: SEGV
// caveat: `read_sensor` has no body
int read_sensor(int channel);
void report(const char *text);

int main(void) {
    int *p = 0;
    report("starting");
    return read_sensor(2) == -4711 ? *p : 0; // fault: null-dereference
}
