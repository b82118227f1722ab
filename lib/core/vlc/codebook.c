#include "vlc/codebook.h"

#include "base/numeric.h"

static double sum_of(const double* values, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; ++i)
        sum += values[i];
    return sum;
}

aj_status aj_check_shares(const char* name, const double* shares, int count) {
    for (int i = 0; i < count; ++i)
        AJ_TRY(aj_check_range(name, shares[i], 0, 1));
    const double sum = sum_of(shares, (size_t)count);
    if (fabs(sum - 1) > 0.001)
        return AJ_FAIL(AJ_ERROR_ARGUMENT, "%s must sum to 1, within 0.001, not to %.6g", name, sum);
    return AJ_OK;
}

static aj_status check_words(const aj_codebook* book, int number, int alphabet) {
    for (int a = 0; a < alphabet; ++a) {
        if (book->lengths[a] < 1 || book->lengths[a] > AJ_MAX_WORD_LENGTH ||
            book->words[a] >> book->lengths[a])
            return AJ_FAIL(
                AJ_ERROR_ARGUMENT,
                "codebook %d must give symbol %d a word of 1 to %d bits that fits its length",
                number, a, AJ_MAX_WORD_LENGTH);
        for (int b = 0; b < a; ++b)
            if (!aj_distance_between(book->words[a], book->lengths[a], book->words[b],
                                     book->lengths[b])
                     .diverging)
                return AJ_FAIL(AJ_ERROR_ARGUMENT,
                               "codebook %d is not prefix-free: of the words for symbols %d and "
                               "%d, one starts with the other",
                               number, b, a);
    }
    return AJ_OK;
}

aj_status aj_vlc_check(const aj_vlc* code) {
    AJ_REQUIRE(code);
    AJ_TRY(aj_check_range("alphabet", code->alphabet, 2, AJ_MAX_ALPHABET));
    AJ_TRY(aj_check_range("codebook_count", code->codebook_count, 1, AJ_MAX_CODEBOOKS));
    AJ_TRY(aj_check_shares("probabilities", code->probabilities, code->alphabet));
    AJ_TRY(aj_check_shares("weights", code->weights, code->codebook_count));
    for (int book = 0; book < code->codebook_count; ++book)
        AJ_TRY(check_words(&code->codebooks[book], book + 1, code->alphabet));
    if (aj_vlc_entropy(code) < 0.01)
        return AJ_FAIL(AJ_ERROR_ARGUMENT, "probabilities must have an entropy from 0.01 bit");
    return AJ_OK;
}

double aj_vlc_entropy(const aj_vlc* code) {
    double entropy = 0;
    for (int symbol = 0; symbol < code->alphabet; ++symbol)
        if (code->probabilities[symbol] > 0)
            entropy -= code->probabilities[symbol] * log2(code->probabilities[symbol]);
    return entropy;
}

double aj_vlc_mean_length(const aj_vlc* code, size_t codebook) {
    double mean = 0;
    for (int symbol = 0; symbol < code->alphabet; ++symbol)
        mean += code->probabilities[symbol] * code->codebooks[codebook].lengths[symbol];
    return mean;
}

double aj_vlc_rate(const aj_vlc* code) {
    double mean = 0;
    for (size_t book = 0; book < (size_t)code->codebook_count; ++book)
        mean += code->weights[book] * aj_vlc_mean_length(code, book);
    return aj_vlc_entropy(code) / mean;
}

static int least(int a, int b) {
    return a < b ? a : b;
}

int aj_vlc_distance(const aj_vlc* code, size_t codebook) {
    const aj_codebook* book = &code->codebooks[codebook];
    int block = AJ_MAX_WORD_LENGTH;
    aj_word_distance unequal = {block, block};
    int odd_words = 0;
    for (int a = 0; a < code->alphabet; ++a) {
        odd_words += __builtin_parityll(book->words[a]);
        for (int b = 0; b < a; ++b) {
            const aj_word_distance distance = aj_distance_between(book->words[a], book->lengths[a],
                                                                  book->words[b], book->lengths[b]);
            if (book->lengths[a] == book->lengths[b])
                block = least(block, distance.diverging);
            else
                unequal = (aj_word_distance){least(unequal.diverging, distance.diverging),
                                             least(unequal.converging, distance.converging)};
        }
    }
    /* If all words have even weight, any two sequences differ in an even number of bits. */
    const int bound = least(block, unequal.diverging + unequal.converging);
    return odd_words ? bound : bound + bound % 2;
}

size_t aj_vlc_part_end(const aj_vlc* code, size_t codebook, size_t count) {
    const double share =
        sum_of(code->weights, codebook + 1) / sum_of(code->weights, (size_t)code->codebook_count);
    return (size_t)llround(share * (double)count);
}

size_t aj_vlc_bits(const aj_vlc* code, size_t symbols, double deviations) {
    double mean = 0;
    double variance = 0;
    size_t most = 0;
    for (size_t book = 0, first = 0; book < (size_t)code->codebook_count; ++book) {
        const size_t count = aj_vlc_part_end(code, book, symbols) - first;
        const double own_mean = aj_vlc_mean_length(code, book);
        size_t longest = 0;
        for (int symbol = 0; symbol < code->alphabet; ++symbol) {
            const size_t length = code->codebooks[book].lengths[symbol];
            variance +=
                (double)count * code->probabilities[symbol] * pow((double)length - own_mean, 2);
            longest = aj_max(longest, length);
        }
        mean += (double)count * own_mean;
        most += count * longest;
        first += count;
    }
    /* Round up with 0.987654 instead of ceil(), so that machines agree when the sum is whole. */
    return (size_t)fmin(floor(mean + deviations * sqrt(variance) + 0.987654), (double)most);
}

size_t aj_vlc_total(const aj_vlc_lengths* lengths) {
    size_t total = 0;
    for (size_t book = 0; book < AJ_MAX_CODEBOOKS; ++book)
        total += lengths->bits[book];
    return total;
}

aj_vlc_lengths aj_vlc_encode(const aj_vlc* code, const uint8_t* symbols, size_t count,
                             uint8_t* bits) {
    aj_vlc_lengths lengths = {{0}};
    for (size_t book = 0, i = 0; book < (size_t)code->codebook_count; ++book)
        for (const size_t end = aj_vlc_part_end(code, book, count); i < end; ++i) {
            const size_t symbol = aj_min(symbols[i], (size_t)code->alphabet - 1);
            const unsigned length = code->codebooks[book].lengths[symbol];
            lengths.bits[book] += length;
            for (unsigned bit = length; bits && bit-- > 0;)
                *bits++ = code->codebooks[book].words[symbol] >> bit & 1;
        }
    return lengths;
}

void aj_vlc_draw_symbols(const aj_vlc* code, aj_random* random, uint8_t* symbols, size_t count) {
    const double total = sum_of(code->probabilities, (size_t)code->alphabet);
    for (size_t i = 0; i < count; ++i) {
        double rest = aj_random_uniform(random) * total;
        int symbol = 0;
        while (symbol + 1 < code->alphabet && (rest -= code->probabilities[symbol]) >= 0)
            ++symbol;
        symbols[i] = (uint8_t)symbol;
    }
}
