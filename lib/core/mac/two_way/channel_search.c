/* How nodes that have lost each other meet again. */
#include "mac/two_way/channels.h"

#include "base/numeric.h"
#include "crypto/keystream.h"
#include "mac/two_way/rates.h"

/* A deep call is long, so shallow ones come between. */
static const uint8_t CALL_DEPTHS[] = {0, 0, 0, 0, 1, 0, 1, 0, 2, 0, 1, 2, 0, 3,
                                      0, 1, 0, 2, 0, 1, 3, 0, 1, 0, 2, 0, 4};
static const uint8_t SWEEP_DEPTHS[] = {0, 0, 1, 0, 0, 0, 1, 0, 0, 2, 0, 0, 1, 0, 0, 0, 1, 0, 2, 0,
                                       0, 3, 0, 0, 1, 0, 0, 2, 0, 0, 1, 0, 0, 3, 0, 0, 1, 0, 0, 4};
enum { THOROUGH_DWELL = 12 };
/* How long a listener stays on each channel, pass by pass, in sweeps of depth 0. */
static const uint8_t DWELLS[] = {3, 3, THOROUGH_DWELL, 3, 3, 40, 3, 3, 130};
static const double LOUD = 10; /* times the quietest channel's interference */
enum {
    LAST_CALLS = 5,
    SHALLOW_CALLS = 8,
    SCAN_CALLS = 5,
    SURVEY_SAMPLES = 24000,
    SETTLING_SAMPLES = 8000
};

uint64_t aj_tuner_random(aj_tuner* self) {
    return self->is_keyed ? aj_unpredictable_number() : aj_random_next(&self->random);
}

void aj_tuner_tune(aj_tuner* self, int channel) {
    if (channel != self->current)
        self->ready_at = AJ_NEVER;
    self->current = self->next = channel;
    self->move_at = AJ_NEVER;
}

void aj_tuner_shuffle(aj_tuner* self) {
    for (int i = 0; i < self->count; ++i) {
        const size_t other = aj_tuner_random(self) % (uint64_t)(i + 1);
        self->order[i] = self->order[other];
        self->order[other] = (uint8_t)i;
    }
}

bool aj_tuner_follow_move(aj_tuner* self, int64_t time) {
    if (time < self->move_at)
        return false;
    const int left = self->current;
    aj_tuner_tune(self, self->next);
    self->next = left;
    return true;
}

/* About the time for a call and its answer. */
static int64_t call_time(int depth, int64_t latency) {
    return 2 * (aj_control_time(aj_call_mcs(depth), 1) + latency + 6000);
}

/* The other nodes may notice a silence a timeout later. Then come calls down to depth 2. */
static int64_t fallback_time(int64_t timeout, int64_t latency) {
    return timeout + 6 * call_time(0, latency) + 2 * call_time(1, latency) + call_time(2, latency);
}

void aj_caller_begin(aj_caller* self, aj_tuner* tuner, int64_t time, int64_t timeout,
                     int64_t latency, bool has_just_moved) {
    *self = (aj_caller){.stay_until = time + tuner->gap + fallback_time(timeout, latency)};
    tuner->move_at = AJ_NEVER;
    if (has_just_moved) {
        self->last_calls = LAST_CALLS + 1;
        self->stay_until += LAST_CALLS * call_time(0, latency);
    } else {
        aj_tuner_tune(tuner, tuner->next);
    }
    aj_tuner_shuffle(tuner);
}

void aj_caller_advance(aj_caller* self, aj_tuner* tuner, int64_t time) {
    if (self->last_calls && !--self->last_calls) {
        aj_tuner_tune(tuner, tuner->next);
        self->calls = 0;
    }
    if (self->repeats > 0) {
        --self->repeats;
    } else if (tuner->count == 1 || time < self->stay_until) {
        self->depth =
            CALL_DEPTHS[self->calls++ % (self->is_shallow ? SHALLOW_CALLS : AJ_COUNT(CALL_DEPTHS))];
    } else {
        self->has_stayed = self->has_stayed && tuner->order[self->position] == tuner->current;
        self->depth = SWEEP_DEPTHS[self->sweeps % AJ_COUNT(SWEEP_DEPTHS)];
        aj_tuner_tune(tuner, tuner->order[self->position]);
        self->position = (self->position + 1) % tuner->count;
        self->sweeps += self->position == 0;
    }
}

static int64_t sweep_time(const aj_tuner* tuner, int calls, int64_t latency) {
    return tuner->count * (tuner->gap + calls * call_time(0, latency));
}

/* The follower may hear only the relay, so the leader stays with the relay until the follower has
 * had time for a dwell and a scan. It seldom does so where it has lost the follower before. */
void aj_caller_note_relay(aj_caller* self, aj_tuner* tuner, int64_t time, int64_t latency,
                          bool is_new, bool was_lost_here) {
    if (is_new)
        self->repeats = 3;
    if (self->has_stayed || time < self->stay_until || tuner->count == 1 ||
        (was_lost_here && self->sweeps % 4 != 3))
        return;
    self->has_stayed = true;
    self->is_shallow = aj_tuner_random(tuner) % 4;
    self->calls = 0;
    self->stay_until = time + (DWELLS[0] + 1) * sweep_time(tuner, 1, latency) +
                       sweep_time(tuner, SCAN_CALLS, latency);
}

static bool is_loud(const aj_listener* self, const aj_tuner* tuner, int channel) {
    double least = INFINITY;
    for (int i = 0; i < tuner->count; ++i)
        least = fmin(least, self->levels[i]);
    return self->levels[channel] > LOUD * least;
}

static void survey(aj_listener* self, aj_tuner* tuner, int64_t time, int64_t latency) {
    const int channel = tuner->order[self->position++];
    self->levels[channel] = INFINITY;
    aj_tuner_tune(tuner, channel);
    self->leave_at = time + tuner->gap + SURVEY_SAMPLES + latency;
}

/* All passes but the thorough one leave out the loud channels. False at the end of a pass. */
static bool dwell(aj_listener* self, aj_tuner* tuner, int64_t time, int64_t latency) {
    const int sweeps = DWELLS[self->pass % AJ_COUNT(DWELLS)];
    while (self->position < tuner->count) {
        const int channel = tuner->order[self->position++];
        if (sweeps == THOROUGH_DWELL || !is_loud(self, tuner, channel)) {
            aj_tuner_tune(tuner, channel);
            self->leave_at = time + sweeps * sweep_time(tuner, 1, latency);
            return true;
        }
    }
    return false;
}

/* False once it has been on every channel that is not loud. */
static bool scan(aj_listener* self, aj_tuner* tuner, int64_t time, int64_t latency) {
    while (self->scanned < tuner->count) {
        const int channel = tuner->order[self->scanned++];
        if (!is_loud(self, tuner, channel)) {
            aj_tuner_tune(tuner, channel);
            self->leave_at = time + sweep_time(tuner, SCAN_CALLS, latency) / tuner->count;
            return true;
        }
    }
    return false;
}

void aj_listener_poll(aj_listener* self, aj_tuner* tuner, int64_t time, int64_t timeout,
                      int64_t latency) {
    if (tuner->count == 1 || time < self->leave_at)
        return;
    self->is_held = false;
    if (self->stage == AJ_SETTLED && tuner->next != tuner->current) {
        self->stage = AJ_FALLING_BACK;
        self->leave_at = time + tuner->gap + fallback_time(2 * timeout, latency);
        aj_tuner_tune(tuner, tuner->next);
        return;
    }
    if (self->stage == AJ_SURVEYING && self->position == tuner->count) {
        self->stage = AJ_DWELLING;
        self->position = 0;
    } else if (self->stage == AJ_DWELLING && self->scans) {
        self->stage = AJ_SCANNING;
        self->scanned = 0;
    }
    if (self->stage == AJ_SCANNING) {
        if (scan(self, tuner, time, latency))
            return;
        self->stage = AJ_DWELLING;
    }
    if (self->stage == AJ_DWELLING && dwell(self, tuner, time, latency))
        return;
    if (self->stage != AJ_SURVEYING) {
        self->pass = self->stage == AJ_DWELLING ? self->pass + 1 : 0;
        self->stage = AJ_SURVEYING;
        self->position = 0;
        aj_tuner_shuffle(tuner);
    }
    survey(self, tuner, time, latency);
}

/* A leader that does not hear the answer is probably jammed on this channel. */
void aj_listener_note_answer(aj_listener* self, int64_t time) {
    const bool is_hurried =
        self->stage == AJ_DWELLING && DWELLS[self->pass % AJ_COUNT(DWELLS)] < THOROUGH_DWELL;
    if (is_hurried || time > self->leave_at)
        self->leave_at = time;
}

void aj_listener_note_level(aj_listener* self, const aj_tuner* tuner, double level, int64_t time) {
    if (self->stage == AJ_SURVEYING && level > 0 && time - SETTLING_SAMPLES > tuner->ready_at)
        self->levels[tuner->current] = fmin(self->levels[tuner->current], level);
}
