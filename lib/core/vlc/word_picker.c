#include "vlc/codebook.h"

#include "base/numeric.h"

enum { WORDS_TRIED = 256 };

typedef struct {
    int distance;
    bool even;    /* use only words of even weight: any two of them have distance 2 */
    double slope; /* of a word's length against its symbol's information */
    double offset;
} recipe;

static bool fits(const recipe* rule, const aj_codebook* book, const uint8_t* placed, size_t count,
                 uint64_t word, unsigned length) {
    if (rule->even && __builtin_parityll(word))
        return false;
    const int wanted = rule->distance - rule->even;
    for (size_t i = count; i-- > 0;) {
        const unsigned other = book->lengths[placed[i]];
        const aj_word_distance apart =
            aj_distance_between(word, length, book->words[placed[i]], other);
        if (length == other ? apart.diverging < wanted
                            : apart.diverging < (wanted + 1) / 2 || apart.converging < wanted / 2)
            return false;
    }
    return true;
}

static bool place_word(const recipe* rule, aj_random* random, const uint8_t* order, size_t rank,
                       unsigned length, aj_codebook* book) {
    for (; length <= AJ_MAX_WORD_LENGTH; ++length) {
        const uint64_t mask = (UINT64_C(1) << length) - 1;
        /* An odd stride visits every short word; counting up packs them more tightly. */
        const uint64_t stride = rule->offset < 0 ? 1 : aj_random_next(random) | 1;
        uint64_t word = aj_random_next(random);
        for (uint64_t tried = 0; tried <= mask && tried < WORDS_TRIED; ++tried, word += stride)
            if (fits(rule, book, order, rank, word & mask, length)) {
                book->words[order[rank]] = word & mask;
                book->lengths[order[rank]] = (uint8_t)length;
                return true;
            }
    }
    return false;
}

static double follow(const recipe* rule, const aj_vlc* source, const uint8_t* order,
                     aj_random* random, aj_codebook* book) {
    double mean = 0;
    for (size_t rank = 0; rank < (size_t)source->alphabet; ++rank) {
        const double probability = source->probabilities[order[rank]];
        const double ideal =
            rule->offset - rule->slope * log2(fmax(probability, 1e-4)) + aj_random_uniform(random);
        if (!place_word(rule, random, order, rank,
                        (unsigned)fmax(1, fmin(ideal, AJ_MAX_WORD_LENGTH)), book))
            return 0;
        mean += probability * book->lengths[order[rank]];
    }
    return mean;
}

static void sort_by_probability(const aj_vlc* source, uint8_t* order) {
    for (int symbol = 0; symbol < source->alphabet; ++symbol) {
        int at = symbol;
        for (; at && source->probabilities[order[at - 1]] < source->probabilities[symbol]; --at)
            order[at] = order[at - 1];
        order[at] = (uint8_t)symbol;
    }
}

double aj_pick_codebook(const aj_vlc* source, int distance, double mean_length, aj_random* random,
                        aj_codebook* book) {
    uint8_t order[AJ_MAX_ALPHABET] = {0};
    sort_by_probability(source, order);
    const double entropy = aj_vlc_entropy(source);
    const double slope = aj_random_uniform(random) * mean_length / entropy;
    double nearest = 0;
    for (int attempt = 0;
         attempt < 4 + 2048 / source->alphabet && fabs(nearest / mean_length - 1) > 0.005;
         ++attempt) {
        recipe rule = {distance, distance % 2 == 0 && attempt % 2, slope, 0};
        /* High rates leave no freedom: the lengths must follow the information. */
        if (attempt > 16 && attempt % 4 < 2)
            rule.slope = 0.7 + 0.5 * aj_random_uniform(random);
        rule.offset = mean_length - rule.slope * entropy + 0.5 - 1.5 * aj_random_uniform(random);
        aj_codebook tried = {0};
        const double mean = follow(&rule, source, order, random, &tried);
        if (mean && (!nearest || fabs(mean - mean_length) < fabs(nearest - mean_length))) {
            nearest = mean;
            *book = tried;
        }
    }
    return nearest;
}
