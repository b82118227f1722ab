/* A transfer's frames, kept so that a test can lose, repeat and mix them. */
#ifndef AJ_TESTS_TRANSFER_BENCH_H
#define AJ_TESTS_TRANSFER_BENCH_H

#include "support.h"

#include <antijam/transfer.h>

#include <stdio.h>
#include <unistd.h>

typedef struct {
    uint8_t* content;
    size_t length;
    aj_transfer_frame* frames;
    size_t count;
} transfer;

static inline int temporary_file(void) {
    char name[] = "/tmp/antijam-test-XXXXXX";
    const int file = mkstemp(name);
    assert_true(file >= 0 && unlink(name) == 0);
    return file;
}

static inline void keep_frame(transfer* made, aj_transfer_frame frame) {
    if ((made->count & (made->count - 1)) == 0) {
        aj_transfer_frame* more = realloc(made->frames, (2 * made->count + 1) * sizeof frame);
        if (!more)
            abort();
        made->frames = more;
    }
    frame.bytes = memcpy(malloc(frame.length), frame.bytes, frame.length);
    made->frames[made->count++] = frame;
}

/* With `cut_every`, it makes a stream whose segments have at most that many bytes. */
static inline transfer make_transfer(uint64_t seed, size_t length, aj_transfer_sender_config config,
                                     size_t cut_every) {
    transfer made = {.content = malloc(length + 1), .length = length};
    aj_random random = seeded(seed);
    for (size_t i = 0; i < length; ++i)
        made.content[i] = (uint8_t)aj_random_next(&random);
    config.file = cut_every ? -1 : temporary_file();
    if (!cut_every)
        assert_int_equal(write(config.file, made.content, length), length);
    aj_transfer_sender* sender = NULL;
    assert_ok(aj_transfer_sender_create(&config, &sender));
    for (size_t written = 0; !aj_transfer_sender_read_status(sender).is_done;) {
        if (aj_transfer_sender_room(sender)) {
            const size_t taken = aj_transfer_sender_write(sender, made.content + written,
                                                          aj_min(cut_every, length - written));
            written += taken;
            aj_transfer_sender_cut(sender, !taken);
        }
        aj_transfer_frame frame;
        assert_ok(aj_transfer_sender_next(sender, &frame));
        if (frame.bytes)
            keep_frame(&made, frame);
    }
    aj_transfer_sender_destroy(sender);
    if (!cut_every)
        close(config.file);
    return made;
}

static inline void free_transfer(transfer* made) {
    for (size_t i = 0; i < made->count; ++i)
        free((void*)made->frames[i].bytes);
    free(made->frames);
    free(made->content);
}

typedef struct {
    aj_transfer_receiver* receiver;
    int output;
    int scratch;
    uint64_t missing[2][4096]; /* offsets and counts */
    size_t missing_count;
    char notices[1 << 14]; /* one after the other, as far as there is room */
} reception;

static inline bool append_bytes(void* context, const uint8_t* bytes, size_t count) {
    return write(((reception*)context)->output, bytes, count) == (ssize_t)count;
}

static inline void keep_missing(void* context, uint64_t offset, uint64_t count) {
    reception* self = context;
    assert_true(self->missing_count < AJ_COUNT(self->missing[0]));
    self->missing[0][self->missing_count] = offset;
    self->missing[1][self->missing_count++] = count;
}

static inline void keep_notice(void* context, const char* text) {
    reception* self = context;
    const size_t used = strlen(self->notices);
    snprintf(self->notices + used, sizeof self->notices - used, "%s\n", text);
}

static inline aj_transfer_receiver_config listening(reception* self) {
    self->missing_count = 0;
    self->notices[0] = '\0';
    aj_transfer_receiver_config config = aj_transfer_receiver_defaults();
    config.on_bytes = append_bytes;
    config.on_missing = keep_missing;
    config.on_notice = keep_notice;
    config.context = self;
    return config;
}

static inline void begin_reception(reception* self, bool is_piped) {
    self->output = temporary_file();
    self->scratch = temporary_file();
    aj_transfer_receiver_config config = listening(self);
    config.file = is_piped ? -1 : self->output;
    config.scratch = self->scratch;
    assert_ok(aj_transfer_receiver_create(&config, &self->receiver));
}

static inline void hear(reception* self, const transfer* sent, size_t from, size_t to) {
    for (size_t i = from; i < aj_min(to, sent->count); ++i)
        assert_ok(aj_transfer_receiver_take(self->receiver, &sent->frames[i]));
}

static inline aj_transfer_receiver_status status_of(const reception* self) {
    return aj_transfer_receiver_read_status(self->receiver);
}

static inline aj_transfer_receiver_status finish_reception(reception* self) {
    assert_ok(aj_transfer_receiver_finish(self->receiver));
    return aj_transfer_receiver_read_status(self->receiver);
}

/* Whether the output has the content's bytes from `from` to before `to`. */
static inline bool holds_part(const reception* self, const transfer* sent, size_t from, size_t to) {
    uint8_t* got = malloc(to - from + 1);
    const bool is_same = pread(self->output, got, to - from, (off_t)from) == (ssize_t)(to - from) &&
                         memcmp(got, sent->content + from, to - from) == 0;
    free(got);
    return is_same;
}

static inline bool holds(const reception* self, const transfer* sent) {
    return lseek(self->output, 0, SEEK_END) == (off_t)sent->length &&
           holds_part(self, sent, 0, sent->length);
}

static inline void end_reception(reception* self) {
    aj_transfer_receiver_destroy(self->receiver);
    close(self->output);
    close(self->scratch);
}

#endif
