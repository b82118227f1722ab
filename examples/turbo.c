/* Encodes one frame, adds noise, and decodes it. */
#include <antijam/error_count.h>
#include <antijam/jisiso.h>
#include <antijam/random.h>

#include <stdio.h>

enum { K = 512, LENGTH = 3 * K + 8 };

int main(void) {
    aj_turbo_config config = aj_turbo_defaults();
    config.k = K;
    const aj_jisiso_config decoding = aj_jisiso_defaults();
    aj_turbo* code = NULL;
    aj_jisiso* decoder = NULL;
    if (aj_turbo_create(&config, &code) != AJ_OK ||
        aj_jisiso_create(code, &decoding, &decoder) != AJ_OK) {
        fprintf(stderr, "%s\n", aj_last_error());
        aj_turbo_destroy(code);
        return 1;
    }

    aj_random random;
    aj_random_seed(&random, 1);
    uint8_t sent[K];
    uint8_t codeword[LENGTH];
    aj_random_bits(&random, sent, K);
    aj_turbo_encode(code, sent, codeword);

    /* BPSK in noise of variance 1: Eb/N0 is 1.8 dB, and an LLR is twice the received value. */
    float llrs[LENGTH];
    aj_random_gaussian(&random, 2, llrs, LENGTH);
    for (size_t i = 0; i < LENGTH; ++i)
        llrs[i] += codeword[i] ? 2 : -2;

    uint8_t decided[K];
    aj_jisiso_decode_codewords(decoder, llrs, 1, decided, NULL);
    aj_error_count count = {0};
    aj_count_errors(&count, sent, decided, K);
    printf("%d of %d bits are wrong\n", (int)count.bit_errors, K);

    aj_jisiso_destroy(decoder);
    aj_turbo_destroy(code);
    return count.bit_errors > 0;
}
