/* Fills a node's own slot with bursts. */
#include "mac/two_way/state.h"

#include "base/numeric.h"

/* A short block needs more SINR than a long one, so its bytes count for less. */
static const double SIZE_WORTH[AJ_BLOCK_SIZES] = {0.80, 0.84, 0.87, 0.90, 0.92, 0.96, 0.99, 1};
static const double SOFT_BITS_WORTH = 1.4;  /* of keeping the cut of a block that is repeated */
static const double USUAL_SIZE_WORTH = 1.1; /* bursts of one size can carry each other's repeats */

enum { DEEPEST_DATA_MCS = 2 };

typedef struct {
    aj_role destination; /* AJ_RELAY if the relay speaks to both ends */
    aj_advice advice;
    int64_t budget; /* samples */
    aj_envelope draft;
    aj_mcs_header header;
} job;

static int64_t length_of(const aj_mcs_header* header) {
    return (int64_t)aj_mcs_burst_length(header);
}

static bool fits(const aj_mcs_header* header, int64_t budget) {
    const int64_t length = length_of(header);
    return length && length <= budget;
}

static uint8_t blocks_that_fit(aj_mcs_header header, size_t wanted, int64_t budget) {
    size_t low = 0;
    for (size_t high = aj_min(wanted, AJ_MAX_BLOCKS); low < high;) {
        header.blocks = (uint8_t)((low + high + 1) / 2);
        if (fits(&header, budget))
            low = header.blocks;
        else
            high = header.blocks - 1U;
    }
    return (uint8_t)low;
}

/* Chooses the size and number of blocks that carry the most in each sample. */
static bool fit_blocks(const aj_mac* mac, job* self) {
    const aj_role stream = aj_other_end(self->destination);
    const size_t backlog = aj_backlog(mac, stream);
    const aj_segment* due = aj_arq_first_due(&mac->arqs[stream]);
    const int64_t longest = aj_longest_burst(self->header.mcs, self->advice.hears_pulses);
    const int64_t parts = aj_later((self->budget + longest * 7 / 8) / longest, 1);
    const int64_t budget =
        aj_earlier(self->budget / parts, (int64_t)aj_mcs_max_length(self->header.mcs));
    aj_mcs_header header = self->header;
    double best = 0;
    for (header.block_size = 0; header.block_size < AJ_BLOCK_SIZES; ++header.block_size) {
        const size_t capacity = aj_block_capacity(mac, header.block_size);
        const size_t wanted = aj_divide_up(backlog, capacity) + self->draft.control.run_count - 1;
        header.blocks = blocks_that_fit(header, wanted, budget);
        if (!header.blocks)
            continue;
        const double bytes = (double)aj_min(backlog, header.blocks * capacity);
        const bool carries_all = bytes >= (double)backlog;
        const bool keeps_cut = due && due->capacity == capacity && due->transmissions;
        const int64_t time = carries_all ? length_of(&header) : budget;
        const double score = bytes / (double)time * SIZE_WORTH[header.block_size] *
                             (keeps_cut ? SOFT_BITS_WORTH : 1) *
                             (!carries_all && header.block_size == aj_mcs_of(header.mcs)->block_size
                                  ? USUAL_SIZE_WORTH
                                  : 1);
        if (score > best) {
            best = score;
            self->header = header;
        }
    }
    return best > 0;
}

/* Blocks that nearly decoded need only a little more parity. They get a short burst in a faster
 * scheme, if that saves more than the burst's own overhead. */
static bool fit_increments(const aj_mac* mac, job* self) {
    const aj_arq* arq = &mac->arqs[aj_other_end(self->destination)];
    const size_t blocks = aj_arq_due_once_heard(arq);
    if (!blocks || self->advice.repeat_mcs <= self->advice.mcs ||
        self->advice.repeat_mcs >= mac->schemes)
        return false;
    const size_t capacity = aj_arq_first_due(arq)->capacity;
    const double saved =
        8.0 * (double)(blocks * capacity) *
        (1 / aj_scheme_rate(self->advice.mcs) - 1 / aj_scheme_rate(self->advice.repeat_mcs));
    const int control_size = aj_envelope_size(&mac->credentials, &self->draft);
    if (control_size > AJ_MAX_CONTROL_SIZE ||
        saved < 1.3 * (double)aj_control_time(self->advice.mcs, control_size))
        return false;
    aj_mcs_header header = self->header;
    header.mcs = self->advice.repeat_mcs;
    header.has_dense_pilots = self->advice.wants_dense_pilots;
    header.control = (uint8_t)(control_size + 1);
    while (aj_block_capacity(mac, header.block_size) < capacity)
        ++header.block_size;
    header.blocks = blocks_that_fit(header, blocks, self->budget);
    if (header.blocks)
        self->header = header;
    return header.blocks;
}

/* Tries one scheme, with less and less in the control block. */
static bool fit(const aj_mac* mac, job* self, int mcs, bool has_data) {
    job trial = *self;
    trial.header.mcs = (uint8_t)mcs;
    trial.header.has_dense_pilots = has_data && self->advice.wants_dense_pilots;
    if (!has_data)
        trial.draft.control.run_count = 0;
    const int limit = aj_wanted_control_size(mac, &trial.draft, mcs);
    do {
        const int size = aj_envelope_size(&mac->credentials, &trial.draft);
        trial.header.control = (uint8_t)(size + 1);
        if (size <= limit && size <= AJ_MAX_CONTROL_SIZE &&
            (has_data ? fit_blocks(mac, &trial) : fits(&trial.header, trial.budget))) {
            *self = trial;
            return true;
        }
    } while (aj_draft_trim(&trial.draft));
    return false;
}

/* The slot was planned by older advice, so a burst may have to go faster than is now advised. */
static bool fit_any(const aj_mac* mac, job* self) {
    if (self->draft.control.run_count && fit_increments(mac, self))
        return true;
    const double backlog = self->draft.control.run_count
                               ? (double)aj_backlog(mac, aj_other_end(self->destination))
                               : 0;
    const int advised = (int)aj_earlier(self->advice.mcs, mac->schemes - 1);
    const int data_mcs = (int)aj_earlier(aj_advised_mcs(&self->advice, backlog), advised);
    for (int mcs = data_mcs;
         self->draft.control.run_count && mcs <= aj_later(advised, DEEPEST_DATA_MCS + 1); ++mcs)
        if (fit(mac, self, mcs, true))
            return true;
    for (int mcs = self->advice.control_mcs; mcs < mac->schemes; ++mcs)
        if (fit(mac, self, mcs, false))
            return true;
    return false;
}

static void drop_greetings(aj_envelope* draft) {
    draft->is_hello = draft->control.wants_echo = false;
    for (aj_role role = 0; role < AJ_ROLES; ++role)
        draft->control.echoes[role].is_set = false;
}

static void load_blocks(aj_mac* mac, job* self) {
    const aj_role stream = aj_other_end(self->destination);
    aj_control* control = &self->draft.control;
    aj_arq* arq = &mac->arqs[stream];
    aj_load load = {aj_block_capacity(mac, self->header.block_size), self->header.blocks,
                    control->run_count,
                    .continues_relayed = mac->is_heard[stream][self->destination] &&
                                         mac->advice[stream][self->destination].is_reliable};
    aj_arq_take(arq, &load);
    if (stream == mac->role && aj_arq_has_room(arq) && load.run_count < load.max_runs) {
        const aj_range bytes =
            aj_outbox_cut(&mac->outbox, (load.max_blocks - load.blocks) * load.capacity, mac->now);
        if (bytes.end > bytes.start)
            aj_arq_add(arq, bytes, 0, 0);
        aj_arq_take(arq, &load);
    }
    size_t count = 0;
    for (size_t i = 0; i < load.run_count; ++i) {
        const aj_run run = control->runs[i] = load.runs[i];
        for (size_t done = 0; done < run.length; done += load.capacity, ++count) {
            const aj_block_name name = {
                stream,
                self->header.block_size,
                {run.offset + done, run.offset + aj_min(done + load.capacity, run.length)}};
            aj_block_seal(mac, &name, mac->sent_blocks[count]);
            mac->outgoing.blocks[count] =
                (aj_code_block){mac->sent_blocks[count], run.redundancy_version};
        }
    }
    control->run_count = (uint8_t)load.run_count;
    self->header.blocks = (uint8_t)count;
    self->header.control = (uint8_t)(aj_envelope_size(&mac->credentials, &self->draft) + 1);
    mac->counters.blocks_sent += count;
    mac->counters.blocks_repeated += load.repeated_blocks;
}

/* So many steps slower, within the same depth. */
static uint8_t safer_mcs(int mcs, int steps) {
    for (; steps && mcs && aj_mcs_of(mcs - 1)->depth == aj_mcs_of(mcs)->depth; --steps) {
        const double rate = aj_scheme_rate(mcs);
        while (aj_scheme_rate(--mcs) >= rate)
            continue;
    }
    return (uint8_t)mcs;
}

/* The relay divides its slot between the two directions, by what waits for each. */
static int64_t turning_time(const aj_mac* mac, const aj_slot* slot) {
    double least[2], wanted[2];
    for (aj_role stream = AJ_LEADER; stream <= AJ_FOLLOWER; ++stream) {
        const aj_role destination = aj_other_end(stream);
        const aj_advice advice = aj_hop_advice(mac, AJ_RELAY, destination);
        const aj_envelope draft = aj_draft(mac, slot, destination);
        const int size = aj_wanted_control_size(mac, &draft, advice.control_mcs);
        least[stream] = (double)aj_air_time(&advice, size, 0) + 2 * AJ_TICK;
        wanted[stream] = (double)aj_air_time(&advice, size, (double)aj_backlog(mac, stream)) +
                         2 * AJ_TICK - least[stream];
    }
    const double length = (double)(slot->end - mac->air);
    const double spare = length - least[0] - least[1];
    if (spare < 0)
        return mac->air + (int64_t)(length * least[0] / (least[0] + least[1]));
    /* A little, such as the acknowledgements of TCP, goes whole. */
    double back = spare * wanted[1] / (wanted[0] + wanted[1] + 1);
    back = fmax(back, fmin(wanted[1], spare / 4));
    back = fmin(back, spare - fmin(wanted[0], spare / 4));
    return slot->end - (int64_t)(least[1] + back);
}

static void begin_slot(aj_mac* mac, aj_slot* slot) {
    slot->has_begun = true;
    ++mac->turns;
    if (mac->role != AJ_LEADER && slot->kind == AJ_GRANTED) {
        aj_neighbour* leader = &mac->neighbours[AJ_LEADER];
        aj_note_turn(leader, leader->heard_until != mac->follower.leader_heard_until);
        mac->follower.leader_heard_until = leader->heard_until;
    }
    if (mac->role == AJ_RELAY && mac->is_relayed && !mac->is_calling && slot->kind == AJ_GRANTED)
        slot->turn_at = turning_time(mac, slot);
}

static void end_slot(aj_mac* mac, aj_slot* slot) {
    for (aj_role role = 0; role < AJ_ROLES && !mac->is_calling; ++role)
        mac->neighbours[role].echo_turns -= mac->neighbours[role].echo_turns > 0;
    if (slot->kind != AJ_ANSWER)
        mac->follower.has_news = false;
    aj_slots_remove(mac, slot);
}

/* All later packets wait for the oldest bytes, so these should not fail a third time. */
static bool is_stuck(const aj_mac* mac, aj_role stream) {
    const aj_segment* due = aj_arq_first_due(&mac->arqs[stream]);
    return due && due->attempts >= 2 &&
           due->bytes.start == mac->arqs[stream].segments[0].bytes.start;
}

static job job_for(const aj_mac* mac, const aj_slot* slot) {
    const bool is_blind = mac->is_calling || slot->kind == AJ_ANSWER;
    job self = {aj_other_end(mac->role),
                .budget = (slot->turn_at ? slot->turn_at : slot->end) - mac->air};
    if (mac->role == AJ_RELAY)
        self.destination = is_blind || !mac->is_relayed ? AJ_RELAY
                           : slot->turn_at              ? AJ_FOLLOWER
                                                        : AJ_LEADER;
    const aj_role hop = mac->role == AJ_RELAY ? self.destination : aj_next_hop(mac, mac->role);
    self.advice = mac->advice[mac->role][hop];
    if (is_blind || !self.advice.is_set)
        self.advice = (aj_advice){.mcs = slot->mcs, .control_mcs = slot->mcs};
    else if (self.destination != AJ_RELAY && !aj_mcs_of(self.advice.mcs)->depth &&
             is_stuck(mac, aj_other_end(self.destination)))
        self.advice.mcs = safer_mcs(self.advice.mcs, 2);
    self.draft = aj_draft(mac, slot, self.destination);
    /* Bursts that a third node should hear go at full power. */
    if (!mac->is_relayed && !self.draft.is_hello && !mac->leader.unanswered)
        self.draft.attenuation = self.advice.attenuation;
    self.draft.control.demand.control_size = (uint8_t)aj_earlier(
        aj_wanted_control_size(mac, &self.draft, self.advice.control_mcs), AJ_MAX_CONTROL_SIZE);
    self.header = (aj_mcs_header){mac->role == AJ_RELAY ? AJ_BURST_RELAYED : AJ_BURST_TWO_WAY,
                                  (uint8_t)mac->addresses[mac->role],
                                  .destination = (uint8_t)(self.destination == AJ_RELAY
                                                               ? AJ_ANY_ADDRESS
                                                               : mac->addresses[self.destination])};
    return self;
}

static void finish(aj_mac* mac, job* self) {
    aj_control* control = &self->draft.control;
    const int64_t end = mac->air + length_of(&self->header);
    if (control->schedule.is_set)
        control->schedule = aj_slots_announce(mac, end);
    if (self->header.blocks) {
        control->serial = aj_arq_note_sent(&mac->arqs[aj_other_end(self->destination)], mac->air,
                                           end + aj_report_delay(mac, self->header.mcs) - AJ_TICK);
    }
    if (self->header.blocks || mac->role != AJ_RELAY || !mac->is_relayed)
        mac->status.tx_mcs = (int)aj_earlier(self->advice.mcs, mac->schemes - 1);
    aj_envelope_seal(&mac->credentials, &self->draft, mac->air, &self->header, mac->control_block);
    mac->outgoing.header = self->header;
    mac->outgoing.control = mac->control_block;
    mac->status.power_db = mac->outgoing.power_db = 0.0 - 2 * self->draft.attenuation;
    mac->busy_until = end + AJ_BURST_GAP;
    ++mac->counters.bursts_sent;
    mac->counters.samples_sent += (uint64_t)(end - mac->air);
}

/* Another burst of data needs only its own scheme, even if control alone would go deeper. */
static bool has_room_for_more(const job* self) {
    aj_advice advice = self->advice;
    advice.control_mcs = (uint8_t)aj_later(advice.control_mcs, advice.mcs);
    return self->budget - length_of(&self->header) >=
           aj_air_time(&advice, self->header.control - 1, 1) * 3 / 2;
}

const aj_mac_burst* aj_compose(aj_mac* mac, aj_slot* slot) {
    if (!slot->has_begun)
        begin_slot(mac, slot);
    job self = job_for(mac, slot);
    bool has_burst = fit_any(mac, &self);
    if (!has_burst && self.draft.is_hello && slot->kind != AJ_ANSWER) {
        drop_greetings(&self.draft);
        has_burst = fit_any(mac, &self);
    }
    bool is_last = true;
    if (has_burst) {
        if (self.header.blocks) {
            load_blocks(mac, &self);
            is_last = !aj_backlog(mac, aj_other_end(self.destination)) || !has_room_for_more(&self);
        }
        self.draft.control.ends_slot = is_last && !slot->turn_at;
        finish(mac, &self);
    }
    if (is_last && slot->turn_at)
        slot->turn_at = 0;
    else if (is_last)
        end_slot(mac, slot);
    return has_burst ? &mac->outgoing : NULL;
}
