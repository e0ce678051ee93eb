// The wide functions count characters.
// verdict: safe
#include "../support.h"
#include <wchar.h>

int main(void) {
    wchar_t text[8];
    wcscpy(text, L"wide");
    wcscat(text, L"ned");
    assert(wcslen(text) == 7 && wcschr(text, L'd') == text + 2);
    return 0;
}
