#include "mac/partnership.h"

#include "mac/slots.h"

#include <math.h>
#include <pthread.h>
#include <string.h>
#include <time.h>

/* A side that has not advanced for MAX_WAITS waits of WAIT_NS (3 s) is no longer waited for. */
enum { WAIT_NS = 20000000, MAX_WAITS = 150 };

/* The source may run this many samples ahead of the relay, which covers the delay of blocks between
 * them. */
enum { MIN_LEAD = 512 };

/* Samples by which a partner's burst may come late and still be acknowledged. */
enum { PATH_DELAY = 256 };

typedef struct {
    int64_t cycle;
    int64_t own_start; /* within the cycle */
    int64_t partners_start;
    int64_t hearing; /* from a burst's start until the relay has surely decoded it */
    int64_t turnaround;
    int relay_delay;
    size_t k;
} timing;

typedef struct {
    int64_t cycle; /* -1 for none */
    aj_relay_report report;
    bool acknowledges;
    uint8_t* bits;
} record;

struct aj_partnership {
    aj_pool pool;
    timing plan;
    int64_t lag; /* cycles from a frame to its acknowledgement */
    size_t capacity;
    pthread_mutex_t mutex;
    pthread_cond_t has_advanced;
    bool timed_out;
    struct {
        record* records; /* a ring, by cycle */
        int64_t time;
        int waits; /* waits that timed out since this side last advanced */
    } sides[2];
};

static int64_t cycles_for(const timing* plan, int64_t samples) {
    return (samples + plan->cycle - 1) / plan->cycle;
}

static void forget(aj_partnership* self, aj_side side) {
    for (size_t i = 0; i < self->capacity; ++i)
        self->sides[side].records[i].cycle = -1;
}

static void destroy_locks(void* resource) {
    aj_partnership* self = resource;
    pthread_cond_destroy(&self->has_advanced);
    pthread_mutex_destroy(&self->mutex);
}

static aj_status setup(aj_partnership* self, const timing* plan) {
    pthread_mutex_init(&self->mutex, NULL);
    pthread_cond_init(&self->has_advanced, NULL);
    AJ_TRY(aj_pool_defer(&self->pool, destroy_locks, self));
    self->plan = *plan;
    self->lag = cycles_for(plan, plan->own_start + plan->partners_start + plan->hearing + MIN_LEAD);
    const int64_t within_cycle = plan->turnaround - plan->relay_delay * plan->cycle;
    const int64_t min_delay = self->lag + cycles_for(plan, plan->hearing - within_cycle);
    if (plan->relay_delay < min_delay)
        return AJ_FAIL(
            AJ_ERROR_ARGUMENT,
            "relay_delay must be from %d to 4096 for adaptive partners on this link, not %d",
            (int)min_delay, plan->relay_delay);
    self->capacity = (size_t)(plan->relay_delay + self->lag) + 4;
    for (aj_side side = AJ_SOURCE_SIDE; side <= AJ_RELAY_SIDE; ++side) {
        record* records = self->sides[side].records = AJ_TAKE(&self->pool, record, self->capacity);
        uint8_t* bits = AJ_TAKE(&self->pool, uint8_t, self->capacity * plan->k);
        AJ_TRY(aj_pool_status(&self->pool));
        for (size_t i = 0; i < self->capacity; ++i)
            records[i].bits = bits + i * plan->k;
        forget(self, side);
    }
    return AJ_OK;
}

aj_status aj_partnership_create(const aj_link* link, int partner, int64_t latency,
                                aj_partnership** partnership) {
    const aj_slot_times slots = aj_slot_times_of(link);
    const timing plan = {slots.cycle,
                         aj_partner_start(link, partner),
                         aj_partner_start(link, 3 - partner),
                         latency + PATH_DELAY,
                         slots.offsets[1],
                         link->slots.relay_delay,
                         aj_turbo_k(link->code)};
    AJ_CREATE(aj_partnership, partnership, setup(self, &plan));
}

void aj_partnership_advance(aj_partnership* partnership, aj_side side, int64_t time) {
    pthread_mutex_lock(&partnership->mutex);
    if (time == 0)
        forget(partnership, side);
    if (time != partnership->sides[side].time)
        partnership->sides[side].waits = 0;
    partnership->sides[side].time = time;
    pthread_cond_broadcast(&partnership->has_advanced);
    pthread_mutex_unlock(&partnership->mutex);
}

static bool need_not_wait(const aj_partnership* self, aj_side side, int64_t time) {
    return self->sides[side].time >= time || self->sides[side].waits >= MAX_WAITS;
}

/* Waits until `side` reaches `time`. False after WAIT_NS without that. Hold the mutex. */
static bool wait_for(aj_partnership* self, aj_side side, int64_t time) {
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_sec += (until.tv_nsec + WAIT_NS) / 1000000000;
    until.tv_nsec = (until.tv_nsec + WAIT_NS) % 1000000000;
    while (!need_not_wait(self, side, time))
        if (pthread_cond_timedwait(&self->has_advanced, &self->mutex, &until) != 0) {
            self->timed_out |= ++self->sides[side].waits == MAX_WAITS;
            return false;
        }
    return true;
}

static int64_t cycle_at(const aj_partnership* self, int64_t time) {
    return llround((double)time / (double)self->plan.cycle);
}

static record* place_of(const aj_partnership* self, aj_side side, int64_t cycle) {
    return &self->sides[side].records[(uint64_t)cycle % self->capacity];
}

static const record* find(const aj_partnership* self, aj_side side, int64_t cycle) {
    const record* found = place_of(self, side, cycle);
    return cycle >= 0 && found->cycle == cycle ? found : NULL;
}

bool aj_partnership_may_send(aj_partnership* partnership, int64_t time, bool may_wait) {
    const timing* plan = &partnership->plan;
    const int64_t answered = cycle_at(partnership, time - plan->own_start) - partnership->lag;
    const int64_t heard = answered * plan->cycle + plan->partners_start + plan->hearing;
    pthread_mutex_lock(&partnership->mutex);
    const bool is_ready = may_wait ? wait_for(partnership, AJ_RELAY_SIDE, heard)
                                   : need_not_wait(partnership, AJ_RELAY_SIDE, heard);
    pthread_mutex_unlock(&partnership->mutex);
    return is_ready;
}

static void keep(aj_partnership* self, aj_side side, record kept, const uint8_t* bits) {
    record* place = place_of(self, side, kept.cycle);
    kept.bits = memcpy(place->bits, bits, self->plan.k);
    *place = kept;
}

bool aj_partnership_note_own(aj_partnership* partnership, int64_t time, const aj_header* header,
                             const uint8_t* bits) {
    const int64_t cycle = cycle_at(partnership, time - partnership->plan.own_start);
    pthread_mutex_lock(&partnership->mutex);
    const record* heard = find(partnership, AJ_RELAY_SIDE, cycle - partnership->lag);
    const bool acknowledges = heard && heard->report.crc_ok;
    keep(partnership, AJ_SOURCE_SIDE, (record){cycle, {.header = *header}, acknowledges, NULL},
         bits);
    pthread_mutex_unlock(&partnership->mutex);
    return acknowledges;
}

void aj_partnership_note_heard(aj_partnership* partnership, int64_t time,
                               const aj_relay_report* report, const uint8_t* bits) {
    const int64_t cycle = cycle_at(partnership, time - partnership->plan.partners_start);
    pthread_mutex_lock(&partnership->mutex);
    keep(partnership, AJ_RELAY_SIDE,
         (record){cycle, *report, report->header.slot == AJ_SLOT_ACKNOWLEDGING, NULL}, bits);
    pthread_mutex_unlock(&partnership->mutex);
}

int64_t aj_partnership_slot(const aj_partnership* partnership, int64_t cycle) {
    return cycle * partnership->plan.cycle + partnership->plan.partners_start +
           partnership->plan.turnaround;
}

static bool acknowledges(const aj_partnership* self, aj_side side, int64_t cycle) {
    const record* later = find(self, side, cycle + self->lag);
    return later && later->acknowledges;
}

aj_second_slot aj_partnership_decide(aj_partnership* partnership, int64_t cycle, uint8_t* bits) {
    const timing* plan = &partnership->plan;
    pthread_mutex_lock(&partnership->mutex);
    while (!wait_for(partnership, AJ_SOURCE_SIDE,
                     (cycle + partnership->lag) * plan->cycle + plan->own_start + 1))
        continue;
    const record* heard = find(partnership, AJ_RELAY_SIDE, cycle);
    const bool cooperates = heard && acknowledges(partnership, AJ_SOURCE_SIDE, cycle) &&
                            acknowledges(partnership, AJ_RELAY_SIDE, cycle);
    const record* sent = cooperates ? heard : find(partnership, AJ_SOURCE_SIDE, cycle);
    aj_second_slot slot = {
        .has_heard = heard != NULL, .sends = sent != NULL, .timed_out = partnership->timed_out};
    partnership->timed_out = false;
    if (heard)
        slot.report = heard->report;
    slot.report.forwarded = cooperates;
    if (sent) {
        slot.header = sent->report.header;
        memcpy(bits, sent->bits, plan->k);
    }
    pthread_mutex_unlock(&partnership->mutex);
    return slot;
}
