/* The receiving side of phy.h for the OFDM and spatial links. */
#include "fec/soft_codeword.h"
#include "ofdm/receive/stream/payload_queue.h"
#include "ofdm/receive/stream/rereader.h"
#include "phy/burst_coder.h"
#include "phy/joint_decoder.h"

#include <string.h>

/* One call takes the samples of enough frames to fill the decoder's lanes, within these limits. */
enum { MIN_CALL_SAMPLES = 1 << 16, MAX_CALL_SAMPLES = 1 << 20, MAX_CALL_LLRS = 1 << 22 };

/* More rounds, or more iterations for the soft symbols, rescue hardly another frame. */
enum { ROUNDS = 3, MAX_SOFT_ITERATIONS = 5 };

/* A turbo code needs some 1.2 k bits of information, and refining adds up to a fifth. */
static const double MIN_INFORMATION = 0.95;

/* The range of information per bit in which refining is likely to help. Below it there is too
 * little, and above it a failed frame's LLRs are confident and wrong. */
static const double LIKELY_INFORMATION[] = {1.1, 1.6};

/* For each state and step of a trellis: the work of a lone decoding, and of one for soft symbols.
 */
static const double DECODING_WORK = 2.5;
static const double SOFT_DECODING_WORK = 7;

/* A relay hears nothing while it sends, so full traffic is less work for it. */
static const double RELAY_BUDGET = 0.8;

enum { MAX_UNREAD = 2 * AJ_MAX_QUEUED_PAYLOADS };

typedef struct {
    aj_receiver base;
    aj_phy_config config;
    aj_ofdm_demodulator* demodulator;
    aj_burst_coder coders[AJ_SLOT_COUNT];
    aj_joint_decoder decoder;
    aj_burst_batch batch;
    aj_burst_batch sought;
    aj_soft_codeword soft_codeword;
    aj_complex* soft_symbols; /* NULL if they are not used */
    size_t soft_symbol_count;
    int64_t time;
    /* The budget for decoding again. It earns what the demodulator leaves of the same rate, and
     * only work that brings no frame is charged. */
    aj_budget budget;
    double demodulator_work;
    double seeking_work; /* for the burst that was found last */
    /* For each burst that other threads are still reading, the time at which it was found. `found`
     * and `read` count bursts and never wrap. */
    int64_t found_at[MAX_UNREAD];
    uint64_t found;
    uint64_t read;
} ofdm_receiver;

static aj_burst_coder* coder_of(ofdm_receiver* self, size_t slot) {
    return &self->coders[aj_coding_slot(slot)];
}

static void demap(ofdm_receiver* self, const aj_ofdm_burst* burst, float* codeword,
                  const float** parts) {
    aj_burst_receive(coder_of(self, burst->header.slot), self->config.decoder.algorithm, burst,
                     codeword, parts);
}

static aj_phy_burst* add(ofdm_receiver* self, aj_burst_batch* batch, const aj_ofdm_burst* burst) {
    aj_phy_burst* added = aj_burst_batch_add(
        batch, burst->header,
        (aj_burst_record){burst->start, burst->quality, burst->header.slot, burst->reused_remedy});
    if (added)
        demap(self, burst, added->codeword, added->parts);
    return added;
}

static void collect(void* context, const aj_ofdm_burst* burst) {
    ofdm_receiver* self = context;
    if (self->config.on_burst)
        self->config.on_burst(self->config.context, burst);
    aj_phy_burst* added = add(self, &self->batch, burst);
    const double work = aj_work_before_burst(self->demodulator, self->read);
    if (added) {
        added->found_at =
            self->read < self->found ? self->found_at[self->read % MAX_UNREAD] : self->time;
        added->work = work - self->demodulator_work;
    }
    self->demodulator_work = work;
    ++self->read;
}

static ofdm_receiver* begin_call(aj_receiver* base, uint64_t samples) {
    ofdm_receiver* self = (ofdm_receiver*)base;
    aj_burst_batch_clear(&self->batch);
    self->time += (int64_t)samples;
    return self;
}

static const aj_phy_burst* end_call(ofdm_receiver* self) {
    while (self->found < aj_ofdm_demodulator_counters(self->demodulator).bursts)
        self->found_at[self->found++ % MAX_UNREAD] = self->time;
    aj_burst_batch_decode(&self->batch, self->decoder.jisiso, self->config.check,
                          self->config.buffers);
    return self->batch.first;
}

static const aj_phy_burst* receive(aj_receiver* base, const aj_complex* const* in, size_t count,
                                   int64_t due) {
    ofdm_receiver* self = begin_call(base, count);
    aj_demodulate_ahead(self->demodulator, in, count, due);
    return end_call(self);
}

static const aj_phy_burst* skip(aj_receiver* base, uint64_t count) {
    ofdm_receiver* self = begin_call(base, count);
    aj_ofdm_demodulator_skip(self->demodulator, count);
    return end_call(self);
}

static const aj_phy_burst* flush(aj_receiver* base) {
    ofdm_receiver* self = begin_call(base, 0);
    aj_ofdm_demodulator_flush(self->demodulator);
    return end_call(self);
}

/* Trellis states that one iteration goes through. */
static double states_of(const ofdm_receiver* self, const aj_soft_buffer* buffer) {
    const aj_turbo* code = self->decoder.code;
    size_t states = 0;
    for (size_t part = 0; part < aj_turbo_parts(code); ++part)
        if (buffer->parts[part])
            states += aj_turbo_k(code) << aj_turbo_constituent(code, part)->memory;
    return (double)states;
}

static double decoding_work(const ofdm_receiver* self, const aj_soft_buffer* buffer) {
    return DECODING_WORK * states_of(self, buffer) * self->config.decoder.iterations;
}

static bool decode(aj_receiver* base, aj_soft_buffer* buffer, const aj_header* header,
                   const aj_phy_burst* burst) {
    ofdm_receiver* self = (ofdm_receiver*)base;
    const bool was_sought = burst == self->sought.first;
    const bool has_subsets = buffer->heard && aj_sender_of(burst->header.slot);
    self->decoder.tries_all_only = !aj_budget_covers(&self->budget, AJ_LIKELY);
    const bool is_good = aj_decode_with_burst(&self->decoder, buffer, header, burst);
    if (!was_sought)
        aj_budget_advance(&self->budget, burst->record.start, is_good ? 0 : burst->work);
    if (is_good) {
        self->budget.balance += was_sought ? self->seeking_work : 0;
        return true;
    }
    /* The first decoding of a burst that the search found is shared with its batch. */
    const int decodings = was_sought + (has_subsets && !self->decoder.tries_all_only);
    aj_budget_settle(
        &self->budget,
        (aj_allowance){.used = AJ_FAILURE_WEIGHT * decodings * decoding_work(self, buffer),
                       .shed = has_subsets && self->decoder.tries_all_only});
    return false;
}

static const aj_phy_burst* seek(aj_receiver* base, aj_burst_hint hint) {
    ofdm_receiver* self = (ofdm_receiver*)base;
    aj_ofdm_burst burst;
    aj_burst_batch_clear(&self->sought);
    /* No two readings may have the same serial. */
    self->sought.last_serial = self->batch.last_serial++;
    aj_allowance allowance = aj_budget_grant(&self->budget, hint.tries ? AJ_LIKELY : AJ_PROMISING);
    const bool is_found =
        aj_allows_more(&allowance) && aj_seek_burst(self->demodulator, hint, &allowance, &burst);
    self->seeking_work = allowance.used *= AJ_FAILURE_WEIGHT;
    aj_budget_settle(&self->budget, allowance);
    return is_found ? add(self, &self->sought, &burst) : NULL;
}

static aj_soft_symbols soft_symbols_of(ofdm_receiver* self, const aj_header* header) {
    aj_burst_coder* coder = coder_of(self, header->slot);
    aj_burst_coder_bind(coder, header);
    memset(self->soft_symbols + coder->symbol_count, 0,
           (self->soft_symbol_count - coder->symbol_count) * sizeof(aj_complex));
    const float variance =
        aj_burst_soft_symbols(coder, self->soft_codeword.llrs, self->soft_symbols);
    return (aj_soft_symbols){self->soft_symbols, variance};
}

/* The information in the buffer's LLRs, per bit of the frame; 0 if soft symbols are not used. */
static double information_of(const ofdm_receiver* self, const aj_soft_buffer* buffer) {
    const aj_turbo* code = self->decoder.code;
    return self->soft_symbols
               ? aj_codeword_information(code, buffer->parts) / (double)aj_turbo_k(code)
               : 0;
}

/* Estimates channel and noise again, with the decoder's soft symbols as more pilots (Valenti and
 * Woerner 2001). False if there was nothing to read again. */
static bool reread(ofdm_receiver* self, aj_soft_buffer* buffer, aj_burst_hint hint,
                   int64_t earliest, aj_payload_filter* filters, aj_allowance* allowance) {
    const double information = information_of(self, buffer);
    const bool is_soft = information > MIN_INFORMATION;
    unsigned due = 0;
    for (unsigned heard = buffer->heard; heard; heard &= heard - 1) {
        const aj_burst_record* record = &buffer->bursts[__builtin_ctz(heard)];
        /* The iterative receiver has one filter, which cannot null stations that take turns. */
        if ((is_soft || record->used_cached_filter) &&
            !(record->quality.remedies & AJ_REMEDY_SWITCHING))
            due |= heard & -heard;
    }
    const bool is_likely =
        information > LIKELY_INFORMATION[0] && information < LIKELY_INFORMATION[1];
    allowance->limit = aj_budget_grant(&self->budget, is_likely ? AJ_PROMISING : AJ_DOUBTFUL).limit;
    if (!due || !aj_allows_more(allowance))
        return false;
    if (is_soft) {
        const int iterations =
            (int)aj_min((size_t)self->config.decoder.iterations, MAX_SOFT_ITERATIONS);
        aj_soft_codeword_decode(&self->soft_codeword, buffer->parts, iterations);
        allowance->used += SOFT_DECODING_WORK * states_of(self, buffer) * iterations;
    }
    bool has_changed = false;
    for (; due; due &= due - 1) {
        const size_t sender = (size_t)__builtin_ctz(due);
        aj_burst_record* record = &buffer->bursts[sender];
        hint.header.slot = record->slot;
        hint.start = record->start;
        hint.cfo_hz = record->quality.cfo_hz;
        aj_ofdm_burst burst;
        if (hint.start < earliest ||
            !aj_reread_burst(self->demodulator, hint,
                             is_soft ? soft_symbols_of(self, &hint.header) : (aj_soft_symbols){0},
                             &filters[sender], allowance, &burst))
            continue;
        record->used_cached_filter = false;
        demap(self, &burst, buffer->codeword, buffer->parts);
        /* What the batch has decoded from the earlier LLRs no longer holds. */
        for (size_t part = sender; part < aj_end_part(record->slot); ++part)
            buffer->serials[part] = ++self->batch.last_serial;
        has_changed = true;
    }
    return has_changed;
}

static bool refine(aj_receiver* base, aj_soft_buffer* buffer, const aj_header* header,
                   int64_t earliest, int64_t horizon) {
    ofdm_receiver* self = (ofdm_receiver*)base;
    const aj_burst_hint hint = {*header, .horizon = horizon};
    aj_payload_filter filters[AJ_MAX_PARTS] = {0};
    aj_allowance allowance = {0};
    bool is_good = false;
    for (size_t round = 0;
         !is_good && round < ROUNDS && reread(self, buffer, hint, earliest, filters, &allowance);
         ++round) {
        is_good = aj_decode_all_bursts(&self->decoder, buffer, header);
        allowance.used += decoding_work(self, buffer);
    }
    allowance.used = is_good ? 0 : AJ_FAILURE_WEIGHT * allowance.used;
    aj_budget_settle(&self->budget, allowance);
    return is_good;
}

static void reset(aj_receiver* base, bool is_same_radio) {
    ofdm_receiver* self = (ofdm_receiver*)base;
    (is_same_radio ? aj_ofdm_demodulator_restart : aj_ofdm_demodulator_reset)(self->demodulator);
    self->time = 0;
    aj_budget_restart(&self->budget);
}

static void set_canceller(aj_receiver* base, bool on) {
    aj_ofdm_demodulator_set_canceller(((ofdm_receiver*)base)->demodulator, on);
}

static aj_demodulator_counters counters(const aj_receiver* base) {
    const ofdm_receiver* self = (const ofdm_receiver*)base;
    aj_demodulator_counters counted = aj_ofdm_demodulator_counters(self->demodulator);
    counted.work_shed += self->budget.shed;
    return counted;
}

static aj_status create_demodulator(ofdm_receiver* self, aj_pool* pool, const aj_link* link) {
    const aj_phy_config* config = &self->config;
    aj_burst_listener listener = {
        {0}, config->frame_bytes, config->decoder.algorithm, collect, self};
    size_t longest = 0;
    for (size_t slot = 0; slot < AJ_SLOT_COUNT; ++slot) {
        if (slot != AJ_SLOT_ACKNOWLEDGING || aj_may_acknowledge(link))
            listener.slot_symbols[slot] = coder_of(self, slot)->symbol_count;
        longest = aj_max(longest, aj_burst_length(&link->waveform, listener.slot_symbols[slot]));
    }
    const size_t bursts =
        aj_min(aj_jisiso_batch(self->decoder.jisiso) * (1 + aj_turbo_relays(link->code)),
               MAX_CALL_LLRS / self->base.llr_count);
    self->base.max_samples =
        aj_min(aj_max(bursts * aj_link_burst_length(link, 0), MIN_CALL_SAMPLES), MAX_CALL_SAMPLES);
    /* A relay's calls are short, and it reads a burst again as soon as it has it. */
    const size_t kept = config->kept + (config->is_relay ? 0 : self->base.max_samples + longest);
    AJ_TRY(aj_keeping_demodulator_create(&link->waveform, &config->receiver, &listener, kept,
                                         &self->demodulator));
    AJ_TRY(aj_pool_adopt(pool, self->demodulator));
    if (config->is_relay)
        aj_demodulator_scale_budget(self->demodulator, RELAY_BUDGET);
    self->budget = aj_demodulator_budget(self->demodulator);
    self->base.latency = (int64_t)(longest + aj_ofdm_demodulator_latency(self->demodulator));
    return aj_ofdm_demodulator_set_threads(self->demodulator, config->threads);
}

aj_status aj_ofdm_receiver_make(aj_pool* pool, const aj_link* link, const aj_phy_config* config,
                                aj_receiver** receiver) {
    ofdm_receiver* self = AJ_TAKE(pool, ofdm_receiver, 1);
    AJ_TRY(aj_pool_status(pool));
    const size_t k = aj_turbo_k(link->code);
    const size_t llr_count = aj_turbo_length(link->code);
    self->base = (aj_receiver){llr_count, 0,    0,      receive, skip,          flush,
                               decode,    seek, refine, reset,   set_canceller, counters};
    *receiver = &self->base;
    self->config = *config;
    self->batch = self->sought = (aj_burst_batch){pool, k, .llr_count = llr_count};
    self->decoder = (aj_joint_decoder){link->code, NULL, config->check,
                                       .spare_bits = AJ_TAKE(pool, uint8_t, k)};
    AJ_TRY(aj_jisiso_create(link->code, &config->decoder, &self->decoder.jisiso));
    AJ_TRY(aj_pool_adopt(pool, self->decoder.jisiso));
    for (size_t slot = 0; slot < (config->is_relay ? 1 : AJ_SLOT_COUNT); ++slot)
        if (slot < aj_turbo_parts(link->code) || slot == AJ_SLOT_DIRECT)
            AJ_TRY(aj_burst_coder_init(&self->coders[slot], pool, link, slot));
    if (!config->is_relay && !link->waveform.spatial) {
        self->soft_symbol_count =
            self->coders[AJ_SLOT_DIRECT].symbol_count + aj_layout_of(&link->waveform).pair_symbols;
        self->soft_symbols = AJ_TAKE(pool, aj_complex, self->soft_symbol_count);
        AJ_TRY(aj_soft_codeword_init(&self->soft_codeword, pool, link->code));
    }
    return create_demodulator(self, pool, link);
}
