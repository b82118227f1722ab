/* Key files and sealed frames: whatever is done to one, it is refused or reads as it was. */
#include "input.h"

#include "crypto/key_file.h"
#include "mac/frame_format.h"

enum { MAX_K = 1024 };

static void try_key_file(fuzz_input* input) {
    char text[256] = "antijam-key-1:"
                     "0000000000000000000000000000000000000000000000000000000000000000:190a55ad\n";
    size_t length = strlen(text);
    const int edits = choose(input, 0, 7);
    for (int edit = 0; edit < edits; ++edit) {
        const size_t at = (size_t)choose(input, 0, (int)length);
        const int kind = choose(input, 0, 2);
        if (kind == 0)
            memmove(text + at + 1, text + at, length++ - at);
        length = kind == 1 ? at : length;
        text[at] = (char)choose(input, 0, 255);
    }
    aj_key key = {0};
    const char* fault = aj_key_parse(text, length, &key);
    MUST(edits || !fault);
    MUST(key.is_set == !fault);
    for (size_t i = 0; i < AJ_KEY_BYTES; ++i)
        MUST(key.bytes[i] == 0);
}

/* Whoever has the key may seal any fields. */
static void try_sealed_frame(fuzz_input* input) {
    const aj_frame_format format = aj_frame_format_of(
        (size_t)choose(input, AJ_SEALED_FRAME_BITS + 8, MAX_K), &(aj_key){.is_set = true});
    aj_header header = {.sequence = (uint16_t)choose(input, 0, 0xffff)};
    uint8_t sealed[MAX_K / 8] = {0};
    sealed[AJ_SESSION_BYTES] = (uint8_t)choose(input, 0, 255);
    sealed[AJ_SESSION_BYTES + 1] = (uint8_t)choose(input, 0, 255);
    aj_seal(&format.key, &header, 1, sealed, format.k / 8 - AJ_SEAL_BYTES);
    const int change = choose(input, 0, 1) ? choose(input, 1, 255) : 0;
    sealed[choose(input, 0, (int)format.k / 8 - 1)] ^= (uint8_t)change;
    uint8_t bits[MAX_K];
    for (size_t i = 0; i < format.k; ++i)
        bits[i] = sealed[i / 8] >> (7 - i % 8) & 1;
    aj_frame_label label;
    uint8_t bytes[MAX_K / 8];
    if (aj_frame_read(&format, bits, &header, &label, bytes))
        MUST(!change && header.length <= format.capacity && label.kind <= AJ_KIND_REPAIR);
}

int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
    fuzz_input input = {bytes, size};
    (choose(&input, 0, 1) ? try_key_file : try_sealed_frame)(&input);
    return 0;
}
