/* Codebook files, and the shipped ones, which the build turns into tables. */
#include "vlc/codebook.h"

#include "base/number_file.h"

#include <math.h>
#include <string.h>

enum { BOOK, WEIGHT, SYMBOL, PROBABILITY, LENGTH, WORD, COLUMNS };

typedef struct {
    const char* name;
    const double* values;
    size_t count;
} shipped_design;

#include "shipped_designs.inc"

static bool is_whole(double value, double low, double high) {
    return value >= low && value <= high && value == floor(value);
}

/* NULL if the row is good. */
static const char* add_row(aj_vlc* code, bool* has_weight, bool* has_probability,
                           const double* row) {
    if (!is_whole(row[BOOK], 1, AJ_MAX_CODEBOOKS))
        return "the codebook must be a whole number from 1 to 16";
    if (!is_whole(row[SYMBOL], 0, AJ_MAX_ALPHABET - 1))
        return "the symbol must be a whole number from 0 to 255";
    if (!is_whole(row[LENGTH], 1, AJ_MAX_WORD_LENGTH))
        return "the length must be a whole number from 1 to 40";
    if (!is_whole(row[WORD], 0, exp2(row[LENGTH]) - 1))
        return "the word must be a decimal whole number from 0 to 2^length - 1";
    const int book = (int)row[BOOK] - 1;
    const int symbol = (int)row[SYMBOL];
    if (code->codebooks[book].lengths[symbol])
        return "this codebook has a word for this symbol already";
    if (has_weight[book] && code->weights[book] != row[WEIGHT])
        return "the codebook had another weight on an earlier line";
    if (has_probability[symbol] && code->probabilities[symbol] != row[PROBABILITY])
        return "the symbol had another probability on an earlier line";
    has_weight[book] = has_probability[symbol] = true;
    code->weights[book] = row[WEIGHT];
    code->probabilities[symbol] = row[PROBABILITY];
    code->codebooks[book].lengths[symbol] = (uint8_t)row[LENGTH];
    code->codebooks[book].words[symbol] = (uint64_t)row[WORD];
    code->alphabet = symbol < code->alphabet ? code->alphabet : symbol + 1;
    code->codebook_count = book < code->codebook_count ? code->codebook_count : book + 1;
    return NULL;
}

/* `lines` is NULL for a shipped table. */
static aj_status from_table(const char* name, const double* values, const uint32_t* lines,
                            size_t count, aj_vlc* code) {
    bool has_weight[AJ_MAX_CODEBOOKS] = {false};
    bool has_probability[AJ_MAX_ALPHABET] = {false};
    memset(code, 0, sizeof *code);
    for (size_t at = 0; at < count; at += COLUMNS) {
        const size_t end = at + COLUMNS;
        const bool is_row =
            end <= count &&
            (!lines || (lines[at] == lines[end - 1] && (end == count || lines[end] != lines[at])));
        const char* fault = is_row ? add_row(code, has_weight, has_probability, values + at)
                                   : "a row must have 6 numbers: codebook, weight, symbol, "
                                     "probability, length and word";
        if (fault)
            return AJ_FAIL(AJ_ERROR_FILE, "%s line %u: %s", name, lines ? lines[at] : 0, fault);
    }
    return aj_vlc_check(code);
}

aj_status aj_vlc_load(const char* description, aj_vlc* code) {
    AJ_REQUIRE(description);
    AJ_REQUIRE(code);
    for (size_t i = 0; i < AJ_COUNT(SHIPPED); ++i)
        if (strcmp(description, SHIPPED[i].name) == 0)
            return from_table(description, SHIPPED[i].values, NULL, SHIPPED[i].count, code);
    if (strncmp(description, "file:", 5) != 0)
        return AJ_FAIL(
            AJ_ERROR_ARGUMENT,
            "codebook must be irvlc-2, irvlc-3, vlc-2, vlc-3, bytes or file:PATH, not '%.60s'",
            description);
    aj_pool pool = {0};
    aj_numbers numbers = {0};
    aj_status status =
        aj_read_numbers(description + 5, "codebook", AJ_CODEBOOK_FILE_VERSION, &pool, &numbers);
    if (status == AJ_OK)
        status = from_table(description + 5, numbers.values, numbers.lines, numbers.count, code);
    aj_pool_free(&pool);
    return status;
}

static aj_status read_probabilities(const char* path, aj_pool* pool, double* probabilities,
                                    int* alphabet) {
    aj_numbers numbers = {0};
    AJ_TRY(aj_read_numbers(path, "probabilities", 1, pool, &numbers));
    if (numbers.count < 2 || numbers.count > AJ_MAX_ALPHABET)
        return AJ_FAIL(AJ_ERROR_FILE, "%s must hold 2 to %d probabilities, not %zu", path,
                       AJ_MAX_ALPHABET, numbers.count);
    const bool is_one_row = numbers.lines[0] == numbers.lines[numbers.count - 1];
    if (numbers.values[0] == 0 && numbers.lines[0] != numbers.lines[1])
        return AJ_FAIL(
            AJ_ERROR_FILE,
            "%s line %u: a first 0 may be a column's name; remove it, or give a small probability",
            path, numbers.lines[0]);
    for (size_t i = 0; i < numbers.count; ++i) {
        probabilities[i] = numbers.values[i];
        if (probabilities[i] < 0 || probabilities[i] > 1)
            return AJ_FAIL(AJ_ERROR_FILE, "%s line %u: a probability must be from 0 to 1, not %g%s",
                           path, numbers.lines[i], probabilities[i],
                           i && !is_one_row && numbers.lines[0] == numbers.lines[1]
                               ? "; give one column, without the symbols"
                               : "");
    }
    *alphabet = (int)numbers.count;
    return aj_check_shares("probabilities", probabilities, *alphabet);
}

aj_status aj_probabilities_read(const char* path, double* probabilities, int* alphabet) {
    AJ_REQUIRE(path);
    AJ_REQUIRE(probabilities);
    AJ_REQUIRE(alphabet);
    aj_pool pool = {0};
    const aj_status status = read_probabilities(path, &pool, probabilities, alphabet);
    aj_pool_free(&pool);
    return status;
}
