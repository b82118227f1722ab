/* A key file is one line: antijam-key-1:KEY:CHECK, where CHECK is the key's CRC-32, both in hex. */
#include "crypto/key_file.h"

#include "base/error.h"

#include <antijam/crc.h>

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <sodium.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char STEM[] = "antijam-key-";
enum { STEM_LENGTH = sizeof STEM - 1, KEY_DIGITS = 2 * AJ_KEY_BYTES, LARGEST_FILE = 1024 };
enum { KEY_START = STEM_LENGTH + 2, LINE_LENGTH = KEY_START + KEY_DIGITS + 9 };

static void write_line(const aj_key* key, char line[LINE_LENGTH + 2]) {
    char digits[KEY_DIGITS + 1];
    sodium_bin2hex(digits, sizeof digits, key->bytes, AJ_KEY_BYTES);
    snprintf(line, LINE_LENGTH + 2, "%s1:%s:%08x\n", STEM, digits,
             (unsigned)aj_crc32(0, key->bytes, AJ_KEY_BYTES));
    sodium_memzero(digits, sizeof digits);
}

aj_status aj_key_write(const aj_key* key, const char* path) {
    AJ_REQUIRE(key);
    AJ_REQUIRE(path);
    struct stat facts;
    const bool is_pipe = stat(path, &facts) == 0 && S_ISFIFO(facts.st_mode);
    const int file = open(path, O_WRONLY | O_CLOEXEC | (is_pipe ? 0 : O_CREAT | O_EXCL), 0600);
    if (file < 0)
        return AJ_FAIL(AJ_ERROR_FILE, "%s cannot be made: %s", path,
                       errno == EEXIST ? "it exists, and a key never replaces a file"
                                       : strerror(errno));
    char line[LINE_LENGTH + 2];
    write_line(key, line);
    errno = ENOSPC;
    const bool is_written =
        write(file, line, LINE_LENGTH + 1) == LINE_LENGTH + 1 && (is_pipe || !fsync(file));
    const int cause = errno;
    sodium_memzero(line, sizeof line);
    close(file);
    if (is_written)
        return AJ_OK;
    if (!is_pipe)
        unlink(path);
    return AJ_FAIL(AJ_ERROR_FILE, "%s cannot be written: %s", path, strerror(cause));
}

/* Removes white space, byte-order marks and UTF-16's zeros, and folds case. Returns the new
 * length. */
static size_t strip(char* text, size_t length) {
    size_t kept = 0;
    for (size_t i = 0; i < length; ++i) {
        const unsigned char letter = (unsigned char)text[i];
        const bool is_mark = i < 3 && letter >= 0x80;
        if (letter && !is_mark && !isspace(letter))
            text[kept++] = (char)tolower(letter);
    }
    return kept;
}

const char* aj_key_parse(char* text, size_t length, aj_key* key) {
    length = strip(text, length);
    if (length < KEY_START || memcmp(text, STEM, STEM_LENGTH) != 0)
        return length ? "is no key file; antijam key makes one" : "is empty";
    if (text[STEM_LENGTH] != '1' || text[STEM_LENGTH + 1] != ':')
        return "has a newer format than this release's, 1";
    if (length < LINE_LENGTH)
        return "is cut short";
    aj_key found = {.is_set = true};
    char line[LINE_LENGTH + 2];
    const bool is_hex =
        !sodium_hex2bin(found.bytes, AJ_KEY_BYTES, text + KEY_START, KEY_DIGITS, NULL, NULL, NULL);
    write_line(&found, line);
    const bool is_whole = is_hex && length == LINE_LENGTH && !sodium_memcmp(line, text, length);
    if (is_whole)
        *key = found;
    sodium_memzero(line, sizeof line);
    sodium_memzero(&found, sizeof found);
    return is_whole ? NULL : "is damaged";
}

/* The path to show in a message. A user may have typed the key itself in place of a file name. */
static const char* safe_name(const char* path) {
    for (const char* at = path; *at; ++at)
        if (strspn(at, "0123456789abcdefABCDEF") >= KEY_DIGITS / 2 + 1 && access(path, F_OK) != 0)
            return "(a name that looks like a key)";
    return path;
}

aj_status aj_key_read(const char* path, aj_key* key) {
    AJ_REQUIRE(path);
    AJ_REQUIRE(key);
    char text[LARGEST_FILE];
    FILE* file = fopen(path, "rbe");
    /* Read unbuffered, since stdio would free its buffer with the key still in it. */
    if (file)
        setvbuf(file, NULL, _IONBF, 0);
    const size_t length = file ? fread(text, 1, sizeof text, file) : 0;
    const int cause = !file || ferror(file) ? errno : 0;
    if (file)
        fclose(file);
    const char* fault = cause ? NULL : aj_key_parse(text, length, key);
    sodium_memzero(text, sizeof text);
    if (cause)
        return AJ_FAIL(AJ_ERROR_FILE, "key file %s cannot be read: %s", safe_name(path),
                       strerror(cause));
    return fault ? AJ_FAIL(AJ_ERROR_FILE, "key file %s %s", path, fault) : AJ_OK;
}

bool aj_key_file_is_exposed(const char* path) {
    struct stat facts;
    return stat(path, &facts) == 0 && S_ISREG(facts.st_mode) && facts.st_mode & (S_IRGRP | S_IROTH);
}
