// Faults behind keywords, nesting, numbers, files and callbacks that write.
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *value(const char *text, int depth);
static const char *list(const char *text, int depth) {
    while (text && *text != ']') {
        text = value(text, depth + 1);
        if (text && *text == ',') text++;
    }
    return text ? text + 1 : NULL;
}
static const char *value(const char *text, int depth) {
    static const char widths[2] = {1, 2};
    if (depth > 8) return NULL;
    if (*text == '[') return list(text + 1, depth);
    if (strncmp(text, "none", 4) == 0) return widths[depth] ? text + 4 : NULL; // fault: out-of-bounds
    return *text == '0' ? text + 1 : NULL;
}
int is_value(const char *text) { return value(text, 0) != NULL; }

int has_magic(const unsigned char *bytes, size_t length) {
    if (length < 3 || bytes[0] != 0x89 || bytes[1] != 'P' || bytes[2] != 'K') return 0;
    return bytes[3]; // fault: out-of-bounds
}

int format_number(const char *text) {
    char shown[6], *end;
    double number = strtod(text, &end);
    return *end ? 0 : sprintf(shown, "%g", number); // fault: out-of-bounds
}

int first_section(const char *path) {
    char line[32], name[4];
    FILE *file = fopen(path, "r");
    if (!file) return -1;
    int found = fgets(line, sizeof line, file) && line[0] == '[';
    if (found) strcpy(name, line); // fault: out-of-bounds
    fclose(file);
    return found;
}

int record_width(size_t (*reader)(void *into, size_t size, void *data), void *data) {
    static const int widths[4] = {1, 2, 4, 8};
    unsigned char header[2] = {0};
    if (reader(header, sizeof header, data) != sizeof header) return -1;
    return widths[header[0] & 7]; // fault: out-of-bounds
}

static void give_up(jmp_buf *exit, char *copy) {
    free(copy);
    longjmp(*exit, 1);
}
int first_letter(const char *text) {
    jmp_buf exit;
    char *volatile copy = strdup(text);
    if (!copy) return -1;
    if (setjmp(exit)) return copy[0]; // fault: use-after-free
    if (copy[0] == '!') give_up(&exit, copy);
    free(copy);
    return 0;
}
