#include "base/number_file.h"

#include <errno.h>
#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

enum { LARGEST_FILE = 16 << 20 };

static const char* const FIELD_EDGES = " \t,;\"'[]";

static aj_status read_file(const char* path, aj_pool* pool, char** text, size_t* size) {
    /* A pipe does not tell its size. */
    struct stat facts;
    const bool is_sized = stat(path, &facts) == 0 && S_ISREG(facts.st_mode);
    const size_t room =
        is_sized && facts.st_size < LARGEST_FILE ? (size_t)facts.st_size : LARGEST_FILE + 1;
    *text = AJ_TAKE(pool, char, room + 1);
    AJ_TRY(aj_pool_status(pool));
    FILE* file = fopen(path, "rb");
    if (!file)
        return AJ_FAIL(AJ_ERROR_FILE, "cannot open %s: %s", path, strerror(errno));
    *size = fread(*text, 1, room, file);
    const int failure = ferror(file) ? errno : 0;
    fclose(file);
    if (failure)
        return AJ_FAIL(AJ_ERROR_FILE, "cannot read %s: %s", path, strerror(failure));
    if (*size > LARGEST_FILE)
        return AJ_FAIL(AJ_ERROR_FILE, "%s is larger than %d MiB", path, LARGEST_FILE >> 20);
    return AJ_OK;
}

/* Numbers are ASCII, so other UTF-16 characters only need to stay recognisable as text. */
static size_t narrow_utf16(char* text, size_t size) {
    const uint8_t* bytes = (const uint8_t*)text;
    const bool little = size >= 2 && ((bytes[0] == 0xff && bytes[1] == 0xfe) || !bytes[1]);
    const bool big = size >= 2 && ((bytes[0] == 0xfe && bytes[1] == 0xff) || !bytes[0]);
    if (!little && !big)
        return size;
    for (size_t i = 0; i < size / 2; ++i) {
        const unsigned unit = bytes[2 * i + !little] | (unsigned)bytes[2 * i + little] << 8;
        if (unit == 0xfeff || unit == 0xa0)
            text[i] = ' ';
        else
            text[i] = (char)(unit < 0x80 ? unit : '?');
    }
    return size / 2;
}

/* Leaves plain text whose lines end in \n. */
static size_t normalize(char* text, size_t size) {
    size = narrow_utf16(text, size);
    text[size] = '\0';
    size_t kept = 0;
    for (size_t i = strncmp(text, "\xef\xbb\xbf", 3) == 0 ? 3 : 0; i < size; ++i) {
        if (strncmp(text + i, "\xc2\xa0", 2) == 0)
            text[++i] = ' ';
        if (text[i] != '\r')
            text[kept++] = text[i];
        else if (text[i + 1] != '\n')
            text[kept++] = '\n';
    }
    text[kept] = '\0';
    return kept;
}

static aj_status check_version(const char* path, const char* text, const char* kind, int newest) {
    char marker[64];
    snprintf(marker, sizeof marker, "# antijam %s version ", kind);
    const char* found = strstr(text, marker);
    const long version = found ? strtol(found + strlen(marker), NULL, 10) : 0;
    if (version > newest)
        return AJ_FAIL(AJ_ERROR_FILE, "%s has format version %ld; this release reads up to %d",
                       path, version, newest);
    return AJ_OK;
}

static void blank_comments(char* text) {
    while (*(text += strcspn(text, "#%"))) {
        const size_t length = strcspn(text, "\n");
        memset(text, ' ', length);
    }
}

/* Commas are decimal marks if semicolons or tabs separate the fields. They also are if each one is
 * followed only by zeros or follows a lone 0, as in a column of indices or probabilities. */
static bool has_decimal_commas(const char* text) {
    if (strchr(text, '.'))
        return false;
    size_t commas = 0;
    bool are_marks = true;
    for (const char* comma = text; (comma = strchr(comma, ',')); ++comma) {
        if (comma == text || !strchr("0123456789", comma[-1]))
            continue;
        const size_t digits = strspn(comma + 1, "0123456789");
        if (!digits)
            return false;
        ++commas;
        const bool exponent = comma[1 + digits] == 'e' || comma[1 + digits] == 'E';
        if (comma[1 + digits] == ',')
            return false;
        const bool follows_zero =
            comma[-1] == '0' && (comma - 1 == text || !strchr("0123456789", comma[-2]));
        are_marks = are_marks && (exponent || follows_zero || strspn(comma + 1, "0") == digits);
    }
    return commas > 0 && (are_marks || strpbrk(text, ";\t"));
}

/* Where commas part the fields, a spreadsheet quotes a number with a decimal comma. */
static void unquote_decimal_commas(char* text) {
    for (char* quote = text; (quote = strchr(quote, '"')); ++quote) {
        char* comma = quote + 1 + strspn(quote + 1, "0123456789");
        if (comma == quote + 1 || *comma != ',')
            continue;
        const size_t rest = strspn(comma + 1, "0123456789eE+-");
        if (rest && comma[1 + rest] == '"')
            *comma = '.';
    }
}

static bool is_heading(const char* word) {
    char* end = NULL;
    return isfinite(strtod(word, &end)) || *end;
}

/* Returns the first field that is not a number, or NULL. */
static const char* parse_line(char* line, uint32_t line_number, aj_numbers* numbers) {
    char* position = NULL;
    for (char* field = strtok_r(line, FIELD_EDGES, &position); field;
         field = strtok_r(NULL, FIELD_EDGES, &position)) {
        char* end = NULL;
        const double value = strtod(field, &end);
        if (*end || !isfinite(value))
            return field;
        numbers->values[numbers->count] = value;
        numbers->lines[numbers->count++] = line_number;
    }
    return NULL;
}

static aj_status parse_lines(const char* path, char* text, aj_numbers* numbers) {
    uint32_t line_number = 0;
    for (char* line = strsep(&text, "\n"); line; line = strsep(&text, "\n")) {
        const char* word = parse_line(line, ++line_number, numbers);
        if (!word)
            continue;
        const bool is_last = !text || !text[strspn(text, " \t\n")];
        if (numbers->count || is_last || !is_heading(word))
            return AJ_FAIL(AJ_ERROR_FILE, "%s line %u: '%.40s' is not a number", path, line_number,
                           word);
    }
    return numbers->count ? AJ_OK : AJ_FAIL(AJ_ERROR_FILE, "%s holds no numbers", path);
}

aj_status aj_read_numbers(const char* path, const char* kind, int newest_version, aj_pool* pool,
                          aj_numbers* numbers) {
    char* text = NULL;
    size_t size = 0;
    AJ_TRY(read_file(path, pool, &text, &size));
    size = normalize(text, size);
    if (strlen(text) != size)
        return AJ_FAIL(AJ_ERROR_FILE, "%s is not a text file", path);
    AJ_TRY(check_version(path, text, kind, newest_version));
    blank_comments(text);
    unquote_decimal_commas(text);
    if (has_decimal_commas(text))
        for (char* comma = text; (comma = strchr(comma, ','));)
            *comma = '.';

    *numbers = (aj_numbers){.values = AJ_TAKE(pool, double, size / 2 + 1),
                            .lines = AJ_TAKE(pool, uint32_t, size / 2 + 1)};
    AJ_TRY(aj_pool_status(pool));
    /* Qt sets the user's locale, under which strtod may want decimal commas. */
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!plain)
        return AJ_FAIL(AJ_ERROR_MEMORY, "out of memory");
    locale_t previous = uselocale(plain);
    const aj_status status = parse_lines(path, text, numbers);
    uselocale(previous);
    freelocale(plain);
    return status;
}
