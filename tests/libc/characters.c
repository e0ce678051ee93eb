#include "observe.h"
#include <ctype.h>

static int (*const functions[])(int) = {isalnum, isalpha, isblank, iscntrl, isdigit,  isgraph, islower,
                                        isprint, ispunct, isspace, isupper, isxdigit, tolower, toupper};

int main(void) {
    for (int character = -128; character < 256; character++) {
        observe((*__ctype_b_loc())[character]);
        observe((*__ctype_tolower_loc())[character]);
        observe((*__ctype_toupper_loc())[character]);
    }
    for (int character = -3; character < 130; character++)
        each(function, functions) observe((*function)(character));
    return finish();
}
