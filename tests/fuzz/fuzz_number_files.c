/* The readers of interleavers, codebooks and probabilities. What they accept must be usable. */
#include "input.h"

#include <antijam/interleaver.h>
#include <antijam/vlc.h>

#include <math.h>
#include <unistd.h>

static void read_interleaver(const char* description, int length) {
    uint32_t permutation[64];
    if (aj_interleaver_make(description, length, 1, NULL, permutation) != AJ_OK)
        return;
    uint64_t seen = 0;
    for (int i = 0; i < length; ++i)
        seen |= (uint64_t)1 << permutation[i];
    MUST(seen == ((uint64_t)1 << length) - 1);
}

static void read_codebook(const char* description) {
    enum { SYMBOLS = 24 };
    static aj_vlc code;
    if (aj_vlc_load(description, &code) != AJ_OK)
        return;
    uint8_t symbols[SYMBOLS];
    uint8_t bits[SYMBOLS * AJ_MAX_WORD_LENGTH];
    float llrs[SYMBOLS * AJ_MAX_WORD_LENGTH];
    for (int i = 0; i < SYMBOLS; ++i)
        symbols[i] = (uint8_t)(i % code.alphabet);
    const aj_vlc_lengths lengths = aj_vlc_encode(&code, symbols, SYMBOLS, bits);
    const size_t count = aj_vlc_total(&lengths);
    for (size_t i = 0; i < count; ++i)
        llrs[i] = bits[i] ? 10 : -10;
    aj_vlc_decoder* decoder = NULL;
    MUST(aj_vlc_decoder_create(&code, count, &decoder) == AJ_OK);
    aj_vlc_estimate(decoder, &lengths, llrs, bits, symbols, SYMBOLS);
    aj_vlc_decode(decoder, &lengths, llrs, llrs);
    aj_vlc_decoder_destroy(decoder);
    for (size_t i = 0; i < count; ++i)
        MUST(isfinite(llrs[i]));
    MUST(aj_vlc_distance(&code, 0) >= 1 && isfinite(aj_vlc_rate(&code)));
}

int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
    static FILE* file;
    MUST(file || (file = tmpfile()));
    MUST(ftruncate(fileno(file), 0) == 0 && pwrite(fileno(file), bytes, size, 0) == (ssize_t)size);
    char description[64];
    snprintf(description, sizeof description, "file:/dev/fd/%d", fileno(file));
    read_interleaver(description, 3);
    read_interleaver(description, 40);
    read_codebook(description);
    double probabilities[AJ_MAX_ALPHABET];
    int alphabet = 0;
    if (aj_probabilities_read(description + 5, probabilities, &alphabet) == AJ_OK)
        MUST(alphabet >= 2 && probabilities[alphabet - 1] <= 1);
    return 0;
}
