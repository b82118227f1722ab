/* Sealed frames: their nonces, and what a destination's window makes of forged and old ones. */
#include "support.h"

#include "crypto/keystream.h"
#include "mac/frame_window.h"

#include <sodium.h>

enum { K = 256, CAPACITY = 7, CYCLE = 1000, KEPT = 4096, ATTACKS = 1000000 };

typedef struct {
    aj_header header;
    uint8_t bits[K];
} frame;

typedef struct {
    aj_frame_format format;
    aj_nonce_counter nonces;
    uint16_t sequence;
} sender;

typedef struct {
    aj_pool pool;
    aj_recipient recipient;
    aj_frame_window window;
    int64_t time;
    uint32_t packets;
} listener;

static aj_key key_of(uint8_t fill) {
    aj_key key = {.is_set = true};
    memset(key.bytes, fill, sizeof key.bytes);
    return key;
}

static sender sender_with(uint8_t fill, uint16_t sequence) {
    const aj_key key = key_of(fill);
    return (sender){aj_frame_format_of(K, &key), .sequence = sequence};
}

static frame seal_number(sender* self, uint32_t number) {
    frame made = {
        .header = {
            .sequence = self->sequence++, .length = sizeof number, .first = true, .last = true}};
    const aj_frame_label label = {AJ_KIND_PACKET, aj_next_nonce(&self->nonces, &made.header)};
    aj_frame_write(&self->format, &made.header, label, (const uint8_t*)&number, made.bits);
    return made;
}

/* The true packets are numbered, and must come in that order with nothing between. */
static void expect_next(void* context, uint8_t source_id, const uint8_t* bytes, size_t length) {
    listener* self = context;
    assert_int_equal(source_id, 0);
    assert_int_equal(length, sizeof self->packets);
    assert_memory_equal(bytes, &self->packets, length);
    ++self->packets;
}

static void open_listener(listener* self) {
    const aj_key key = key_of(1);
    *self = (listener){.recipient = {.config = aj_destination_defaults()}};
    self->recipient.config.on_packet = expect_next;
    self->recipient.config.context = self;
    assert_ok(aj_frame_window_init(&self->window, &self->pool, &self->recipient,
                                   &(aj_slot_times){.senders = 1, .cycle = CYCLE},
                                   aj_frame_format_of(K, &key), 1));
}

static void close_listener(listener* self) {
    aj_pool_free(&self->pool);
}

static void hear(listener* self, const frame* heard) {
    aj_pending_frame* pending =
        aj_frame_window_admit(&self->window, &heard->header, self->time += CYCLE);
    if (!pending)
        return;
    pending->soft->heard |= 1;
    memcpy(pending->soft->bits, heard->bits, K);
    if (!aj_frame_is_good(&self->window.format, &heard->header, heard->bits))
        return;
    aj_frame_window_read(&self->window, pending);
    aj_frame_window_accept(&self->window, pending);
}

/* Alters a frame that has not been heard yet, so that only its authentication tag can stop it. */
static frame altered(aj_random* random, frame made) {
    const int kind = pick(random, 0, 5);
    if (kind == 0)
        made.header.sequence += (uint16_t)pick(random, 1, 0xffff);
    else if (kind == 1)
        made.header.source_id += (uint8_t)pick(random, 1, 255);
    else if (kind == 2)
        made.header.salt += (uint8_t)pick(random, 1, 255);
    else
        for (int bit = pick(random, 0, K - 1); bit < K; bit += pick(random, 1, K))
            made.bits[bit] ^= 1;
    return made;
}

TEST(none_of_a_million_altered_replayed_or_foreign_frames_is_delivered) {
    static frame kept[KEPT];
    aj_random random = seeded(1);
    listener destination;
    open_listener(&destination);
    sender ours = sender_with(1, 0);
    sender theirs = sender_with(2, 0);
    uint32_t sent = 0;
    for (int attack = 0; attack < ATTACKS; ++attack) {
        if (attack % 10 == 0) {
            kept[sent % KEPT] = seal_number(&ours, sent);
            hear(&destination, &kept[sent++ % KEPT]);
        }
        theirs.sequence = ours.sequence;
        const frame bad = attack % 3 == 0   ? altered(&random, seal_number(&ours, ~0U))
                          : attack % 3 == 1 ? kept[aj_random_below(&random, aj_min(sent, KEPT))]
                                            : seal_number(&theirs, ~0U);
        /* Only the source's own frames take a cycle. */
        destination.time -= attack % 3 ? CYCLE : 0;
        hear(&destination, &bad);
    }
    aj_frame_window_flush(&destination.window);
    assert_int_equal(destination.packets, sent);
    assert_int_equal(destination.recipient.counters.frames_delivered, sent);
    assert_int_equal(destination.recipient.counters.restarts, 0);
    close_listener(&destination);
}

TEST(a_restarted_source_is_followed_and_its_old_frames_stay_refused) {
    frame kept[60];
    listener destination;
    open_listener(&destination);
    for (uint32_t sent = 0; sent < AJ_COUNT(kept);) {
        sender source = sender_with(1, 0);
        for (int i = 0; i < 20; ++i, ++sent) {
            kept[sent] = seal_number(&source, sent);
            hear(&destination, &kept[sent]);
            hear(&destination, &kept[sent / 2]);
        }
    }
    aj_frame_window_flush(&destination.window);
    aj_frame_window_clear(&destination.window);
    for (size_t i = 0; i < AJ_COUNT(kept); ++i)
        hear(&destination, &kept[i]);
    aj_frame_window_flush(&destination.window);
    assert_int_equal(destination.packets, AJ_COUNT(kept));
    assert_int_equal(destination.recipient.counters.frames_lost, 0);
    assert_int_equal(destination.recipient.counters.duplicates, 2 * AJ_COUNT(kept));
    close_listener(&destination);
}

static int by_value(const void* one, const void* other) {
    return memcmp(one, other, 2 * sizeof(uint64_t));
}

TEST(no_nonce_comes_twice_across_wraps_restarts_and_jumps) {
    enum { EACH = 140000, SOURCES = 3 };
    static uint64_t nonces[EACH * SOURCES][2];
    for (size_t source = 0, at = 0; source < SOURCES; ++source) {
        aj_nonce_counter counter = {0};
        for (size_t i = 0; i < EACH; ++i, ++at) {
            aj_header header = {.sequence = (uint16_t)(source == 2 ? i % 100 : i)};
            nonces[at][0] = aj_next_nonce(&counter, &header);
            nonces[at][1] = aj_frame_counter(&header);
        }
    }
    qsort(nonces, AJ_COUNT(nonces), sizeof nonces[0], by_value);
    for (size_t i = 1; i < AJ_COUNT(nonces); ++i)
        assert_int_not_equal(by_value(nonces[i - 1], nonces[i]), 0);
}

TEST(a_frame_opens_by_the_recipe_in_the_docs) {
    sender source = sender_with(1, 0x1234);
    const frame made = seal_number(&source, 0x64636261);
    uint8_t sealed[K / 8] = {0};
    for (size_t i = 0; i < K; ++i)
        sealed[i / 8] = (uint8_t)(sealed[i / 8] << 1 | made.bits[i]);
    uint8_t key[AJ_KEY_BYTES];
    crypto_kdf_derive_from_key(key, sizeof key, 1, "antijam2", key_of(1).bytes);
    uint8_t nonce[12] = {[7] = made.header.salt, 0x12, 0x34};
    memcpy(nonce, sealed, 7);
    uint8_t text[2 + CAPACITY];
    assert_int_equal(crypto_aead_chacha20poly1305_ietf_decrypt(
                         text, NULL, NULL, sealed + 7, sizeof sealed - 7, NULL, 0, nonce, key),
                     0);
    assert_memory_equal(text,
                        "\x60\x04"
                        "abcd\0\0",
                        sizeof text);
}

RUN_TESTS(cmocka_unit_test(none_of_a_million_altered_replayed_or_foreign_frames_is_delivered),
          cmocka_unit_test(a_restarted_source_is_followed_and_its_old_frames_stay_refused),
          cmocka_unit_test(no_nonce_comes_twice_across_wraps_restarts_and_jumps),
          cmocka_unit_test(a_frame_opens_by_the_recipe_in_the_docs))
