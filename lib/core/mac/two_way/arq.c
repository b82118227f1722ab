#include "mac/two_way/arq.h"

#include "base/numeric.h"

#include <string.h>

enum { SPARE_SEGMENTS = 128 };
#define NOT_YET INT64_MAX

/* The order of 3GPP TS 36.321, which spreads the first transmissions over the circular buffer. */
static const uint8_t REDUNDANCY_VERSIONS[] = {0, 2, 3, 1};

static size_t length_of(const aj_segment* segment) {
    return segment->bytes.end - segment->bytes.start;
}

static void open_gap(aj_arq* self, size_t index) {
    memmove(&self->segments[index + 1], &self->segments[index],
            (self->count++ - index) * sizeof(aj_segment));
}

static void remove_segments(aj_arq* self, size_t first, size_t count) {
    self->count -= count;
    memmove(&self->segments[first], &self->segments[first + count],
            (self->count - first) * sizeof(aj_segment));
}

/* Makes the segment end at `offset`, if it reaches further. False if there is no room. */
static bool split(aj_arq* self, size_t index, uint64_t offset) {
    if (offset >= self->segments[index].bytes.end)
        return true;
    if (self->count == AJ_MAX_SEGMENTS)
        return false;
    open_gap(self, index);
    self->segments[index].bytes.end = self->segments[index + 1].bytes.start = offset;
    return true;
}

/* Joins the segment after this one to it. */
static void join(aj_arq* self, size_t index) {
    self->segments[index].sent_at = self->segments[index + 1].sent_at;
    self->segments[index].bytes.end = self->segments[index + 1].bytes.end;
    remove_segments(self, index + 1, 1);
}

static bool can_join(const aj_segment* a, const aj_segment* b) {
    return a->bytes.end == b->bytes.start && a->state == b->state && a->state != AJ_IN_FLIGHT &&
           a->capacity == b->capacity && a->transmissions == b->transmissions &&
           a->attempts == b->attempts && a->was_sent == b->was_sent &&
           (!a->capacity || length_of(a) % a->capacity == 0);
}

bool aj_arq_has_room(const aj_arq* self) {
    return self->count < AJ_MAX_SEGMENTS - SPARE_SEGMENTS;
}

void aj_arq_add(aj_arq* self, aj_range bytes, size_t capacity, unsigned redundancy_version) {
    size_t index = self->count;
    while (index && self->segments[index - 1].bytes.start > bytes.start)
        --index;
    open_gap(self, index);
    aj_segment* added = &self->segments[index];
    *added = (aj_segment){bytes, AJ_DUE, .capacity = (uint16_t)capacity};
    for (size_t i = 0; capacity && i < 4; ++i)
        if (REDUNDANCY_VERSIONS[i] == redundancy_version)
            added->transmissions = (i + 1) % 4;
    if (index && can_join(added - 1, added))
        join(self, index - 1);
}

size_t aj_arq_due_bytes(const aj_arq* self) {
    size_t bytes = 0;
    for (size_t i = 0; i < self->count; ++i)
        bytes += self->segments[i].state == AJ_DUE ? length_of(&self->segments[i]) : 0;
    return bytes;
}

size_t aj_arq_due_segments(const aj_arq* self) {
    size_t count = 0;
    for (size_t i = 0; i < self->count; ++i)
        count += self->segments[i].state == AJ_DUE;
    return count;
}

const aj_segment* aj_arq_first_due(const aj_arq* self) {
    for (size_t i = 0; i < self->count; ++i)
        if (self->segments[i].state == AJ_DUE)
            return &self->segments[i];
    return NULL;
}

size_t aj_arq_due_once_heard(const aj_arq* self) {
    const aj_segment* first = aj_arq_first_due(self);
    size_t blocks = 0;
    for (const aj_segment* each = first; each && each < self->segments + self->count; ++each) {
        if (each->state != AJ_DUE)
            continue;
        if (each->attempts != 1 || !each->transmissions || each->capacity != first->capacity)
            break;
        blocks += aj_divide_up(length_of(each), each->capacity);
    }
    return blocks;
}

static void cut_anew(aj_arq* self, size_t index, size_t capacity) {
    aj_segment* segment = &self->segments[index];
    while (index + 1 < self->count && segment[1].state == AJ_DUE &&
           segment[1].capacity != capacity && segment[1].bytes.start == segment->bytes.end &&
           segment[1].was_sent == segment->was_sent)
        join(self, index);
    segment->capacity = (uint16_t)capacity;
    segment->transmissions = segment->attempts = 0;
}

/* The run that the segment goes into, or NULL if that would be one too many. */
static aj_run* run_for(aj_load* load, const aj_segment* segment) {
    const uint8_t version = REDUNDANCY_VERSIONS[segment->transmissions];
    aj_run* last = load->run_count ? &load->runs[load->run_count - 1] : NULL;
    if (last && last->offset + last->length == segment->bytes.start &&
        last->redundancy_version == version && last->length % load->capacity == 0)
        return last;
    if (load->run_count == load->max_runs)
        return NULL;
    load->runs[load->run_count] = (aj_run){segment->bytes.start, 0, version};
    return &load->runs[load->run_count++];
}

void aj_arq_take(aj_arq* self, aj_load* load) {
    for (size_t i = 0; i < self->count && load->blocks < load->max_blocks; ++i) {
        aj_segment* segment = &self->segments[i];
        if (segment->state != AJ_DUE)
            continue;
        /* A burst of its own size will follow, in which it adds to the receiver's soft bits. */
        if (segment->capacity != load->capacity && segment->transmissions && segment->attempts &&
            load->keeps_cuts)
            continue;
        load->keeps_cuts |= !load->blocks && segment->capacity == load->capacity;
        if (segment->capacity != load->capacity)
            cut_anew(self, i, load->capacity);
        if (!segment->was_sent && !load->continues_relayed)
            segment->transmissions = 0;
        const size_t room = (load->max_blocks - load->blocks) * load->capacity;
        aj_run* run = split(self, i, segment->bytes.start + room) ? run_for(load, segment) : NULL;
        if (!run)
            return;
        const size_t blocks = aj_divide_up(length_of(segment), load->capacity);
        run->length += (uint32_t)length_of(segment);
        load->blocks += blocks;
        load->repeated_blocks += segment->was_sent ? blocks : 0;
        segment->state = AJ_IN_FLIGHT;
        segment->heard_by = NOT_YET;
    }
}

uint8_t aj_arq_note_sent(aj_arq* self, int64_t sent_at, int64_t heard_by) {
    for (aj_segment* each = self->segments; each < self->segments + self->count; ++each)
        if (each->heard_by == NOT_YET) {
            each->was_sent = true;
            each->attempts += each->attempts < UINT8_MAX;
            each->serial = self->serial;
            each->sent_at = sent_at;
            each->heard_by = heard_by;
        }
    return self->serial++;
}

void aj_arq_reclaim(aj_arq* self) {
    for (aj_segment* each = self->segments; each < self->segments + self->count; ++each) {
        each->state = AJ_DUE;
        each->transmissions = 0;
        /* The receiver has waited long for the oldest bytes, as if they had failed twice. */
        each->attempts = each == self->segments ? 2 : 0;
    }
}

void aj_arq_release(aj_arq* self, uint64_t delivered, int64_t now) {
    size_t past = 0;
    while (past < self->count && self->segments[past].bytes.end <= delivered)
        ++past;
    if (past && self->segments[past - 1].state != AJ_DUE && self->segments[past - 1].was_sent) {
        const double trip = (double)(now - self->segments[past - 1].sent_at);
        self->round_trip += (trip - self->round_trip) * (self->round_trip > 0 ? 0.125 : 1);
    }
    remove_segments(self, 0, past);
    if (self->count && self->segments[0].bytes.start < delivered)
        self->segments[0].bytes.start = delivered;
}

/* A burst that was not heard left no soft bits, so the same redundancy version goes again: the
 * later ones may not be decodable alone. */
static void note_missing(aj_segment* segment, const aj_ack* ack, int64_t made_at) {
    if (segment->state == AJ_IN_FLIGHT && segment->heard_by <= made_at) {
        const uint8_t age = (uint8_t)(ack->serial - segment->serial);
        if (age < 8 && ack->heard >> age & 1)
            segment->transmissions = (segment->transmissions + 1) % 4;
        segment->state = AJ_DUE;
    } else if (segment->state == AJ_HELD) {
        /* The relay that held it has restarted, or is no longer used. */
        segment->transmissions = 0;
        segment->state = AJ_DUE;
    }
}

void aj_arq_acknowledge(aj_arq* self, const aj_ack* ack, uint64_t delivered, int64_t made_at) {
    aj_range held = {delivered, delivered};
    size_t next = 0;
    for (size_t i = 0; i < self->count; ++i) {
        aj_segment* segment = &self->segments[i];
        for (; held.end <= segment->bytes.start && next < ack->range_count; ++next) {
            held.start = held.end + ack->ranges[next].gap;
            held.end = held.start + ack->ranges[next].length;
        }
        if (held.end <= segment->bytes.start) {
            if (!ack->is_cut_short)
                note_missing(segment, ack, made_at);
        } else if (held.start > segment->bytes.start) {
            split(self, i, held.start);
            note_missing(segment, ack, made_at);
        } else if (split(self, i, held.end)) {
            segment->state = AJ_HELD;
        }
    }
    for (size_t i = self->count; i-- > 1;)
        if (can_join(&self->segments[i - 1], &self->segments[i]))
            join(self, i - 1);
}
