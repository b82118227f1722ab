/* The arithmetic under the JISISO decoder, for one batch of frames with the same parts. Each kind's
 * own struct starts with an aj_turbo_engine. */
#ifndef AJ_FEC_TURBO_ENGINE_H
#define AJ_FEC_TURBO_ENGINE_H

#include "base/pool.h"
#include "fec/trellis.h"

#include <antijam/jisiso.h>

/* A bit with such an LLR is wrong about once in ten million times. */
#define AJ_SURE_LLR 16.0F

typedef struct {
    const aj_turbo* code;
    size_t k;
    size_t lanes;
    size_t part_starts[AJ_MAX_PARTS + 1]; /* in a codeword; unused entries hold its length */
    aj_jisiso_frame* const* frames;       /* one for each lane in use */
    size_t frame_count;
    const int8_t* bytes; /* whole codewords, in place of the frames' LLRs; or NULL */
    float byte_step;
    size_t parts[AJ_MAX_PARTS]; /* the parts that the frames have */
    size_t part_count;
} aj_turbo_engine;

typedef struct {
    size_t size;
    /* Sets `lanes`. */
    aj_status (*setup)(aj_turbo_engine* engine, aj_pool* pool, const aj_jisiso_config* config);
    void (*load)(aj_turbo_engine* engine);
    void (*iterate)(aj_turbo_engine* engine, bool is_first, bool is_last);
    /* After an iteration: the lanes whose bits are all sure. */
    uint64_t (*judge)(aj_turbo_engine* engine);
    /* After judging: writes the bits, and any posterior LLRs, of these lanes' frames. */
    void (*hand_over)(aj_turbo_engine* engine, uint64_t lanes);
} aj_turbo_engine_kind;

extern const aj_turbo_engine_kind aj_log_map_engine, aj_max_log_engine, aj_windowed_engine;

/* Where this part of a lane's frame begins, as floats or bytes; NULL if it never came. */
const void* aj_engine_part(const aj_turbo_engine* engine, size_t lane, size_t part);

/* For the engines that work in integers: a power of two for each frame, which brings its LLRs into
 * their range. */
void aj_find_llr_gains(const aj_turbo_engine* engine, float* gains);

static inline unsigned aj_turbo_max_memory(const aj_turbo* code) {
    const unsigned first = aj_turbo_constituent(code, 0)->memory;
    const unsigned second = aj_turbo_constituent(code, 1)->memory;
    return first > second ? first : second;
}

#endif
