/* The receiving side of mcs_phy.h. */
#include "base/workers.h"
#include "ofdm/receive/stream/mcs_reader.h"
#include "phy/block_coder.h"

/* More threads gain nothing, since a burst is equalised on one. */
enum { MAX_CODERS = 8 };

struct aj_mcs_receiver {
    aj_mcs_reader reader;
    int64_t origin; /* the index of the reader's first sample */
    aj_mcs_event event;
    bool has_event;
    aj_block_codes codes;
    /* The burst that is being decoded. It is taken from the reader, which may go on meanwhile. */
    bool has_taken_burst;
    aj_mcs_map map;
    uint16_t places[AJ_MAX_CHUNKS];
    aj_equalized payload;
    aj_workers* workers;
    size_t coder_count;
    aj_block_coder coders[MAX_CODERS];
    aj_block_decoding* blocks;
    size_t block_count;
    size_t blocks_taken;
};

double aj_mcs_margin_db(const aj_channel_quality* quality, int mcs) {
    const aj_mcs* scheme = aj_mcs_of(mcs);
    return (scheme->streams > 1 ? quality->two_streams_db
                                : quality->one_stream_db[scheme->modulation / 2 - 1]) -
           scheme->threshold_db;
}

/* A peak is given up one dwell after it, and is located once the latest possible front has come. */
size_t aj_mcs_header_latency(int depth) {
    return (2 * aj_dwell(depth) + 2) * AJ_MCS_SYMBOL + AJ_SEARCH_BLOCK;
}

aj_status aj_mcs_receiver_make(aj_pool* pool, const aj_mcs_receiver_config* config,
                               aj_mcs_receiver** receiver) {
    aj_mcs_receiver* self = *receiver = AJ_TAKE(pool, aj_mcs_receiver, 1);
    AJ_TRY(aj_pool_status(pool));
    AJ_TRY(aj_count_threads(config->threads, &self->coder_count));
    self->coder_count = aj_min(self->coder_count, MAX_CODERS);
    AJ_TRY(aj_block_codes_init(&self->codes, pool));
    for (size_t i = 0; i < self->coder_count; ++i)
        AJ_TRY(aj_block_coder_init(&self->coders[i], pool, &self->codes, &config->decoder));
    AJ_TRY(aj_workers_create(self->coder_count, &self->workers));
    AJ_TRY(aj_pool_adopt(pool, self->workers));
    self->payload = aj_equalized_room(pool, AJ_MAX_SYMBOLS);
    return aj_mcs_reader_init(&self->reader, pool, &config->receiver, config->sample_rate,
                              &config->key);
}

static bool has_event(aj_mcs_receiver* self) {
    if (self->has_event || !aj_mcs_reader_advance(&self->reader, &self->event))
        return self->has_event;
    self->event.start += self->origin;
    self->event.end += self->origin;
    self->has_taken_burst = false;
    return self->has_event = true;
}

size_t aj_mcs_receiver_take(aj_mcs_receiver* receiver, const aj_complex* const* in, size_t first,
                            size_t count) {
    size_t done = 0;
    while (!has_event(receiver) && done < count)
        done += aj_mcs_reader_append(&receiver->reader, in, first + done, count - done);
    return done;
}

const aj_mcs_event* aj_mcs_receiver_next(aj_mcs_receiver* receiver) {
    if (!has_event(receiver))
        return NULL;
    receiver->has_event = false;
    return &receiver->event;
}

static void decode_some(void* receiver, size_t coder) {
    aj_mcs_receiver* self = receiver;
    const aj_block_layout burst = {&self->map, self->places};
    for (size_t block; (block = __atomic_fetch_add(&self->blocks_taken, 1, __ATOMIC_RELAXED)) <
                       self->block_count;)
        aj_block_decode(&self->coders[coder], burst, self->payload.symbols, self->payload.sinr,
                        &self->blocks[block]);
}

static void take_job(aj_mcs_receiver* self, aj_block_decoding* blocks, size_t count) {
    self->blocks = blocks;
    self->block_count = count;
    self->blocks_taken = 0;
    if (self->has_taken_burst)
        return;
    self->has_taken_burst = true;
    const aj_equalized spare = self->payload;
    self->payload = self->reader.stages.best;
    self->reader.stages.best = spare;
    self->map = self->reader.burst_map;
    aj_mcs_map_chunks(&self->map, self->places);
}

void aj_mcs_receiver_decode(aj_mcs_receiver* receiver, aj_block_decoding* blocks, size_t count) {
    take_job(receiver, blocks, count);
    aj_workers_run(receiver->workers, aj_min(receiver->coder_count, count), decode_some, receiver);
}

void aj_mcs_receiver_start_decoding(aj_mcs_receiver* receiver, aj_block_decoding* blocks,
                                    size_t count) {
    take_job(receiver, blocks, count);
    aj_workers_start(receiver->workers, aj_min(receiver->coder_count, count), decode_some,
                     receiver);
}

void aj_mcs_receiver_finish_decoding(aj_mcs_receiver* receiver) {
    aj_workers_finish(receiver->workers);
}

aj_band_level aj_mcs_receiver_level(const aj_mcs_receiver* receiver) {
    aj_band_level level = receiver->reader.search.level;
    level.time += receiver->origin;
    return level;
}

void aj_mcs_receiver_reset(aj_mcs_receiver* receiver, int64_t time, bool is_same_radio) {
    aj_mcs_reader_reset(&receiver->reader, is_same_radio);
    receiver->origin = time;
    receiver->has_event = false;
}

void aj_mcs_receiver_set_canceller(aj_mcs_receiver* receiver, bool on) {
    receiver->reader.cancels = on;
}

aj_demodulator_counters aj_mcs_receiver_counters(const aj_mcs_receiver* receiver) {
    return receiver->reader.counters;
}
