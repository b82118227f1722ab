#include "base/numeric.h"
#include "base/pool.h"
#include "transfer/erasure.h"
#include "transfer/file_io.h"

#include <antijam/ofdm.h>

#include <sodium.h>
#include <string.h>
#include <sys/stat.h>

#ifdef __APPLE__
#define st_mtim st_mtimespec
#endif

enum {
    /* Neighbouring rows are read and encoded together, in strips of about this many bytes. */
    STRIP_BYTES = 1 << 14,
    HASHED_AT_ONCE = 1 << 20,
};

struct aj_transfer_sender {
    aj_pool pool;
    aj_transfer_sender_config config;
    aj_transfer_sender_status status;
    enum { FILLING, HASHING, SENDING } state;
    struct stat facts; /* of the file, before it was hashed */
    uint8_t* segment;  /* of a stream */
    aj_description description;
    aj_plan plan;
    crypto_hash_sha256_state hash;
    uint64_t hashed;
    uint64_t key;
    uint32_t place;
    uint64_t round;
    aj_erasure_encoder encoder;
    uint8_t* members;
    uint8_t* strip; /* symbols from strip_start to before strip_end */
    uint32_t strip_start;
    uint32_t strip_end;
    uint8_t* frame;
};

aj_transfer_sender_config aj_transfer_sender_defaults(void) {
    return (aj_transfer_sender_config){
        .file = -1, .frame_bytes = 60, AJ_DEFAULT(repair), AJ_DEFAULT(repeat)};
}

static aj_status make_plan(const aj_transfer_sender_config* config, uint64_t length,
                           aj_plan* plan) {
    AJ_REQUIRE(config);
    AJ_TRY(aj_check_range("frame_bytes", config->frame_bytes, 1, AJ_MAX_FRAME_BYTES));
    AJ_TRY(aj_check_setting("repair", config->repair));
    const double data = (double)aj_data_frames(length, (size_t)config->frame_bytes);
    /* The margin keeps 0.1 times 30 from being rounded up to 4. */
    const double repair = ceil(config->repair * data * (1 - 1e-12));
    if (length >> 40 || !aj_plan_make(plan, length, (size_t)config->frame_bytes, (uint64_t)repair))
        return AJ_FAIL(AJ_ERROR_ARGUMENT,
                       "file must have under 2^40 bytes and, with its repair, under 2e9 frames; it "
                       "would have %.3g frames",
                       data + repair);
    return AJ_OK;
}

aj_status aj_transfer_place_of(const aj_transfer_sender_config* config, uint64_t length,
                               uint64_t index, uint64_t* place) {
    aj_plan plan;
    AJ_REQUIRE(place);
    AJ_TRY(make_plan(config, length, &plan));
    AJ_TRY(aj_check_range("index", (double)index, 0, plan.data_frames - 1));
    *place = aj_plan_place_of(&plan, (uint32_t)index);
    return AJ_OK;
}

static aj_status begin_segment(aj_transfer_sender* self) {
    AJ_TRY(make_plan(&self->config, self->description.length, &self->plan));
    self->description.repair_frames = self->plan.symbols - self->plan.data_frames;
    self->status.bytes = self->description.offset + self->description.length;
    self->status.round_frames = self->plan.places;
    crypto_hash_sha256_init(&self->hash);
    self->hashed = self->round = 0;
    self->strip_start = self->strip_end = 0;
    self->state = HASHING;
    return AJ_OK;
}

static aj_status setup(aj_transfer_sender* self, const aj_transfer_sender_config* config) {
    AJ_TRY(make_plan(config, 0, &self->plan));
    const bool is_stream = config->file < 0;
    if (is_stream && config->repeat == 0)
        return AJ_FAIL(AJ_ERROR_ARGUMENT,
                       "repeat must be from 1 to 1000000 for a pipe, which can be read only once");
    AJ_TRY(aj_check_setting("repeat", config->repeat));
    AJ_TRY(aj_check_setting("first_sequence", config->first_sequence));
    if (sodium_init() < 0)
        return AJ_FAIL(AJ_ERROR_MEMORY, "libsodium cannot start");
    self->config = *config;
    const size_t frame_bytes = (size_t)config->frame_bytes;
    self->members =
        AJ_TAKE(&self->pool, uint8_t, AJ_GROUP_SYMBOLS * STRIP_BYTES + AJ_ERASURE_MIN_BYTES);
    self->strip = AJ_TAKE(&self->pool, uint8_t, STRIP_BYTES);
    self->frame = AJ_TAKE(&self->pool, uint8_t, frame_bytes);
    self->description = (aj_description){.is_stream = is_stream,
                                         .is_last = !is_stream,
                                         .first_sequence = (uint16_t)config->first_sequence};
    if (is_stream) {
        self->segment = AJ_TAKE(&self->pool, uint8_t, AJ_STREAM_SEGMENT_FRAMES * frame_bytes);
        self->description.stream_id = randombytes_random();
        return aj_pool_status(&self->pool);
    }
    AJ_TRY(aj_pool_status(&self->pool));
    if (fstat(config->file, &self->facts) != 0 || !S_ISREG(self->facts.st_mode))
        return AJ_FAIL(AJ_ERROR_ARGUMENT, "file must be an ordinary file's descriptor, or -1");
    self->description.length = (uint64_t)self->facts.st_size;
    return begin_segment(self);
}

aj_status aj_transfer_sender_create(const aj_transfer_sender_config* config,
                                    aj_transfer_sender** sender) {
    AJ_CREATE(aj_transfer_sender, sender, setup(self, config));
}

void aj_transfer_sender_destroy(aj_transfer_sender* sender) {
    if (!sender)
        return;
    aj_pool_free(&sender->pool);
    free(sender);
}

size_t aj_transfer_sender_room(const aj_transfer_sender* sender) {
    const size_t most = AJ_STREAM_SEGMENT_FRAMES * (size_t)sender->config.frame_bytes;
    return sender->state == FILLING ? most - (size_t)sender->description.length : 0;
}

void aj_transfer_sender_cut(aj_transfer_sender* sender, bool is_last) {
    if (sender->state != FILLING || !(is_last || sender->description.length))
        return;
    sender->description.is_last = is_last;
    /* It cannot fail for so short a segment. */
    begin_segment(sender);
}

size_t aj_transfer_sender_write(aj_transfer_sender* sender, const uint8_t* bytes, size_t count) {
    const size_t taken = aj_min(count, aj_transfer_sender_room(sender));
    if (!taken)
        return 0;
    memcpy(sender->segment + sender->description.length, bytes, taken);
    sender->description.length += taken;
    if (!aj_transfer_sender_room(sender))
        aj_transfer_sender_cut(sender, false);
    return taken;
}

/* Reads from the segment, with zeros past its end. */
static aj_status read_bytes(const aj_transfer_sender* self, uint64_t offset, uint8_t* bytes,
                            size_t count) {
    const uint64_t left = offset < self->plan.length ? self->plan.length - offset : 0;
    const size_t held = left < count ? (size_t)left : count;
    memset(bytes + held, 0, count - held);
    if (!self->segment)
        return aj_read_at(self->config.file, offset, bytes, held);
    if (held)
        memcpy(bytes, self->segment + offset, held);
    return AJ_OK;
}

static aj_status hash_more(aj_transfer_sender* self) {
    const uint64_t left = self->plan.length - self->hashed;
    const size_t count = left < HASHED_AT_ONCE ? (size_t)left : HASHED_AT_ONCE;
    AJ_TRY(read_bytes(self, self->hashed, self->members, count));
    crypto_hash_sha256_update(&self->hash, self->members, count);
    self->hashed += count;
    if (self->hashed == self->plan.length) {
        crypto_hash_sha256_final(&self->hash, self->description.digest);
        self->key = aj_description_key(&self->description);
        self->state = SENDING;
    }
    return AJ_OK;
}

/* Repair is computed from the file when its turn comes, so none of it is stored. */
static aj_status encode_strip(aj_transfer_sender* self, uint32_t symbol, size_t* count) {
    const size_t frame_bytes = self->plan.frame_bytes;
    uint32_t index = 0;
    const aj_group group = aj_plan_group_of_repair(&self->plan, symbol, &index);
    if (group.layer == AJ_COLUMNS) {
        *count = 1;
        AJ_TRY(read_bytes(self, (uint64_t)group.first * frame_bytes, self->members,
                          group.size * frame_bytes));
    } else {
        const uint32_t rows_left = self->plan.layers[AJ_ROWS].groups - group.number;
        const uint32_t symbols_left = self->plan.layers[AJ_COLUMNS].first_symbol - symbol;
        *count = aj_min(*count, aj_min(rows_left, symbols_left));
        for (size_t member = 0; member < group.size; ++member)
            AJ_TRY(read_bytes(self, (group.first + (uint64_t)member * group.stride) * frame_bytes,
                              self->members + member * *count * frame_bytes, *count * frame_bytes));
    }
    aj_erasure_encode(&self->encoder, index, self->members, group.size, *count * frame_bytes,
                      self->strip);
    return AJ_OK;
}

static aj_status load_strip(aj_transfer_sender* self, uint32_t symbol) {
    const size_t frame_bytes = self->plan.frame_bytes;
    size_t count = STRIP_BYTES / frame_bytes;
    if (symbol < self->plan.data_frames) {
        count = aj_min(count, self->plan.data_frames - symbol);
        AJ_TRY(read_bytes(self, (uint64_t)symbol * frame_bytes, self->strip, count * frame_bytes));
    } else {
        AJ_TRY(encode_strip(self, symbol, &count));
    }
    self->strip_start = symbol;
    self->strip_end = symbol + (uint32_t)count;
    return AJ_OK;
}

static aj_status give_symbol(aj_transfer_sender* self, uint32_t symbol, aj_transfer_frame* frame) {
    if (symbol < self->strip_start || symbol >= self->strip_end)
        AJ_TRY(load_strip(self, symbol));
    memcpy(self->frame, self->strip + (symbol - self->strip_start) * frame->length, frame->length);
    frame->tag = aj_symbol_tag(self->key, symbol);
    /* A stream may end with an empty segment, which must not show as an empty packet. */
    if (symbol >= self->plan.data_frames || (!self->plan.length && self->description.offset)) {
        frame->kind = AJ_KIND_REPAIR;
        ++self->status.repair_frames;
        return AJ_OK;
    }
    const size_t used = aj_plan_frame_length(&self->plan, symbol);
    frame->kind = used < frame->length ? AJ_KIND_SHORT_DATA : AJ_KIND_DATA;
    if (used < frame->length)
        self->frame[used] = 0x80;
    ++self->status.data_frames;
    return AJ_OK;
}

static aj_status check_unchanged(const aj_transfer_sender* self) {
    struct stat now;
    if (self->segment ||
        (fstat(self->config.file, &now) == 0 && now.st_size == self->facts.st_size &&
         now.st_mtim.tv_sec == self->facts.st_mtim.tv_sec &&
         now.st_mtim.tv_nsec == self->facts.st_mtim.tv_nsec))
        return AJ_OK;
    return AJ_FAIL(AJ_ERROR_FILE, "the file changed while it was sent");
}

static aj_status end_round(aj_transfer_sender* self) {
    AJ_TRY(check_unchanged(self));
    self->description.first_sequence += (uint16_t)self->plan.places;
    self->place = 0;
    if (++self->round != (uint64_t)self->config.repeat)
        return AJ_OK;
    self->status.is_done = self->description.is_last;
    if (!self->status.is_done) {
        self->description.offset += self->description.length;
        self->description.length = 0;
        self->state = FILLING;
    }
    return AJ_OK;
}

aj_status aj_transfer_sender_next(aj_transfer_sender* sender, aj_transfer_frame* frame) {
    *frame = (aj_transfer_frame){.length = sender->plan.frame_bytes};
    if (sender->state == HASHING)
        AJ_TRY(hash_more(sender));
    if (sender->state != SENDING || sender->status.is_done)
        return AJ_OK;
    uint32_t number = 0;
    if (aj_plan_symbol_at(&sender->plan, sender->place, &number)) {
        AJ_TRY(give_symbol(sender, number, frame));
    } else {
        sender->description.epoch = (uint16_t)((sender->place - number) / AJ_EPOCH_FRAMES);
        frame->kind = AJ_KIND_DESCRIPTION;
        frame->tag =
            aj_description_write(&sender->description, number, frame->length, sender->frame);
        ++sender->status.description_frames;
    }
    frame->sequence = (uint16_t)(sender->description.first_sequence + sender->place);
    frame->bytes = sender->frame;
    return ++sender->place == sender->plan.places ? end_round(sender) : AJ_OK;
}

aj_transfer_sender_status aj_transfer_sender_read_status(const aj_transfer_sender* sender) {
    return sender->status;
}
