// A string that starts with a keyword is at least as long.
// BUG spoils: after_keyword
#include <string.h>

char after_keyword(const char *text) {
#ifdef BUG
    return strncmp(text, "true", 3) == 0 ? text[4] : 0;
#else
    return strncmp(text, "true", 4) == 0 ? text[4] : 0;
#endif
}
