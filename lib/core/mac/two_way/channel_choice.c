/* When the leader moves the link, and where to. */
#include "mac/two_way/channels.h"

#include "base/numeric.h"

static const double MEMORY_S = 20;     /* for which a channel's rate is remembered */
static const double FOLLOWER_S = 3;    /* a jammer that comes this soon is taken to follow */
static const double DWELL_SHARE = 0.7; /* of the time that it took */
static const double USUAL_RATE = 1.5;  /* bits in a sample; below it, other channels are tried */
static const double EXPLORING_S = 0.6; /* on each of them */
static const double WORTH_A_MOVE = 1.7;
enum { ROUNDS_TO_JUDGE = 8, MIN_DWELL_ROUNDS = 4 };

void aj_memory_note_arrival(aj_channel_memory* self, int left, int64_t time, bool has_fled) {
    self->left_at[left] = self->arrived_at = time;
    self->rounds = 0;
    self->has_fled = has_fled;
}

void aj_memory_note_loss(aj_channel_memory* self, const aj_tuner* tuner, int64_t answered_at) {
    const int64_t lifetime = answered_at - self->arrived_at;
    const bool is_hopping = answered_at < self->dwell_until;
    const bool is_quick = (self->has_fled || is_hopping) && self->rounds > 0 && lifetime > 0 &&
                          (double)lifetime < FOLLOWER_S * (double)tuner->second;
    self->quick_losses = is_quick ? self->quick_losses + (self->quick_losses < 2) : 0;
    /* A jammer that was here first does not follow. */
    if (lifetime <= 0)
        self->dwell_until = 0;
    if (self->quick_losses == 2) {
        self->dwell = (int64_t)(DWELL_SHARE * (double)lifetime);
        self->dwell_until = answered_at + (int64_t)(MEMORY_S * (double)tuner->second);
    }
    self->rates[tuner->current] = 0;
}

/* What a channel showed fades into the hope that it is as good as the best. */
static double promise(const aj_channel_memory* self, const aj_tuner* tuner, int channel,
                      int64_t time) {
    const double hope = fmax(self->peak_rate, USUAL_RATE);
    if (!self->left_at[channel])
        return hope;
    const double age = (double)(time - self->left_at[channel]);
    const double memory_s = MEMORY_S * (aj_memory_was_lost(self, channel) ? 3 : 1);
    const double faded = pow(fmin(age / (memory_s * (double)tuner->second), 1), 4);
    return self->rates[channel] + faded * (hope - self->rates[channel]);
}

/* A jammer that follows is still on the channels that were left of late. */
static int choose_next(const aj_channel_memory* self, aj_tuner* tuner, int64_t time) {
    int best = tuner->current;
    double best_score = -1;
    for (int channel = 0; channel < tuner->count; ++channel) {
        double score = promise(self, tuner, channel, time) + 1e-9;
        score *= 1 + (double)(aj_tuner_random(tuner) % 1024) / 2048;
        if (time < self->dwell_until && self->left_at[channel] &&
            time - self->left_at[channel] < 2 * self->dwell)
            score = 1e-15 * (double)(time - self->left_at[channel]) / (double)tuner->second;
        if (channel != tuner->current && score > best_score) {
            best = channel;
            best_score = score;
        }
    }
    return best;
}

int64_t aj_memory_note_round(aj_channel_memory* self, aj_tuner* tuner, double rate, int64_t time,
                             int64_t round) {
    double* own = &self->rates[tuner->current];
    *own += (rate - *own) * fmax(0.2, 1.0 / ++self->rounds);
    self->peak_rate *= exp(-(double)round / (MEMORY_S * (double)tuner->second));
    self->peak_rate = fmax(self->peak_rate, self->rounds >= ROUNDS_TO_JUDGE ? *own : 0);
    if (self->rounds == 1)
        tuner->next = choose_next(self, tuner, time);
    if (time < self->dwell_until) {
        const int64_t least = MIN_DWELL_ROUNDS * round;
        return self->arrived_at + (self->dwell > least ? self->dwell : least);
    }
    /* A link that was never faster is in no hurry, and may yet find its relay. */
    const bool is_patient = self->peak_rate < WORTH_A_MOVE * *own &&
                            (double)(time - self->arrived_at) < EXPLORING_S * (double)tuner->second;
    const bool is_worth_it =
        !is_patient && promise(self, tuner, tuner->next, time) > WORTH_A_MOVE * *own;
    return self->rounds >= ROUNDS_TO_JUDGE && is_worth_it ? time : AJ_NEVER;
}
