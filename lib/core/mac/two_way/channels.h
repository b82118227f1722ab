/* Which channel a node is on. The leader names a next channel in every burst. All nodes go there at
 * a time that it announces, or after a silence. If they do not meet there, they search: the leader
 * calls on every channel in turn, while the others stay longer on each. */
#ifndef AJ_MAC_TWO_WAY_CHANNELS_H
#define AJ_MAC_TWO_WAY_CHANNELS_H

#include "mac/two_way/outbox.h"

#include <antijam/random.h>

typedef struct {
    int count;
    int current;
    int next;         /* the same as `current` if there is none */
    int64_t move_at;  /* or AJ_NEVER */
    int64_t ready_at; /* AJ_NEVER until the radio has begun to retune */
    int64_t gap;      /* that a schedule leaves for a retune */
    int64_t second;   /* samples */
    bool is_keyed;
    aj_random random;
    uint8_t order[AJ_MAX_CHANNELS]; /* of the search */
} aj_tuner;

/* From the system's source if the link has a key, so that nobody can foresee its channels. */
uint64_t aj_tuner_random(aj_tuner* tuner);
void aj_tuner_tune(aj_tuner* tuner, int channel);
void aj_tuner_shuffle(aj_tuner* tuner);

/* Makes the announced move if it is time. The channel that was left becomes the next one. */
bool aj_tuner_follow_move(aj_tuner* tuner, int64_t time);

/* The leader's calls while it has no answer. */
typedef struct {
    unsigned calls; /* since the pattern of depths began */
    unsigned sweeps;
    int position; /* in the sweep */
    int depth;
    int last_calls;     /* on this channel, before it falls back to the next */
    int repeats;        /* of that depth, for a handshake that is under way */
    int64_t stay_until; /* on this channel */
    bool is_shallow;    /* it calls only at depths 0 and 1 meanwhile */
    bool has_stayed;    /* with the relay, since the sweep last moved on */
} aj_caller;

/* Just after a move, a node that missed it is about to arrive, so the first calls go out here. */
void aj_caller_begin(aj_caller* caller, aj_tuner* tuner, int64_t time, int64_t timeout,
                     int64_t latency, bool has_just_moved);

/* Sets the next call's depth, and retunes if it goes on another channel. */
void aj_caller_advance(aj_caller* caller, aj_tuner* tuner, int64_t time);
void aj_caller_note_relay(aj_caller* caller, aj_tuner* tuner, int64_t time, int64_t latency,
                          bool is_new, bool was_lost_here);

/* The search of the follower and the relay. */
typedef struct {
    enum { AJ_SETTLED, AJ_FALLING_BACK, AJ_SURVEYING, AJ_DWELLING, AJ_SCANNING } stage;
    bool scans; /* between dwells, for a leader that stays with the relay */
    int scanned;
    int64_t leave_at;
    bool is_held; /* it has stayed once for a burst that is not yet proven */
    unsigned pass;
    int position;
    double levels[AJ_MAX_CHANNELS]; /* the least interference that was heard on each */
} aj_listener;

void aj_listener_poll(aj_listener* listener, aj_tuner* tuner, int64_t time, int64_t timeout,
                      int64_t latency);
/* It has answered a call, and the leader would have gone on by this time if it had heard that. */
void aj_listener_note_answer(aj_listener* listener, int64_t time);
void aj_listener_note_level(aj_listener* listener, const aj_tuner* tuner, double level,
                            int64_t time);

/* The leader's memory of the channels, from which it chooses the next one and when to go there. */
typedef struct {
    double rates[AJ_MAX_CHANNELS];    /* bits in a sample; 0 where contact was lost */
    int64_t left_at[AJ_MAX_CHANNELS]; /* 0 if never */
    double peak_rate;
    unsigned rounds; /* on this channel */
    int64_t arrived_at;
    bool has_fled;    /* to this channel */
    int quick_losses; /* in a row, of channels that it had fled to */
    int64_t dwell;    /* the longest stay that keeps ahead of a jammer that follows */
    int64_t dwell_until;
} aj_channel_memory;

static inline bool aj_memory_was_lost(const aj_channel_memory* memory, int channel) {
    return memory->left_at[channel] && memory->rates[channel] == 0;
}

void aj_memory_note_arrival(aj_channel_memory* memory, int left, int64_t time, bool has_fled);
void aj_memory_note_loss(aj_channel_memory* memory, const aj_tuner* tuner, int64_t answered_at);

/* For each round that the leader plans. Sets the next channel, and returns when to go there, or
 * AJ_NEVER. */
int64_t aj_memory_note_round(aj_channel_memory* memory, aj_tuner* tuner, double rate, int64_t time,
                             int64_t round);

#endif
