#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static _Thread_local char last_error[1024];

const char* aj_last_error(void) {
    return last_error;
}

const char* aj_version(void) {
    return AJ_VERSION;
}

void aj_set_error(const char* format, ...) {
    /* A second buffer lets a caller quote the previous message in the new one. */
    char message[sizeof last_error];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    /* Messages quote user text; keep them to one line that cannot drive a terminal. */
    for (char* letter = message; *letter; ++letter)
        if ((unsigned char)*letter < ' ' || *letter == '\x7f')
            *letter = '?';
    memcpy(last_error, message, strlen(message) + 1);
}
