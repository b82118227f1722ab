/* Bounds a receiver's work for each sample. The budget grows with the stream's time, up to a limit,
 * and each step is paid for after it is done. As the budget runs out, the steps of lowest priority
 * are refused first.
 *
 * Work is estimated from sizes and never timed, so no result depends on the machine or its load. A
 * unit is about a nanosecond on the machine of docs/speed.md. */
#ifndef AJ_BASE_BUDGET_H
#define AJ_BASE_BUDGET_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A failed try is charged this many times its work, so that failures cannot use up the whole
 * rate. */
#define AJ_FAILURE_WEIGHT 2.0

/* A step's priority: how likely it is to bring a frame, from least to most. */
typedef enum { AJ_OPTIONAL, AJ_DOUBTFUL, AJ_POSSIBLE, AJ_LIKELY, AJ_PROMISING } aj_priority;

/* The work that one task may do. It is a copy, so the task may run on another thread. */
typedef struct {
    double limit;
    double used;
    uint64_t shed; /* steps that were refused */
} aj_allowance;

typedef struct {
    double rate;    /* work earned per sample */
    double reserve; /* what each priority must leave for the next higher one */
    double balance;
    double owed; /* work done elsewhere that has yet to be taken out of the earnings */
    int64_t time;
    uint64_t shed;
} aj_budget;

/* A full budget. Each priority's reserve is the earnings of `reserve_samples` samples. */
aj_budget aj_budget_of(double rate, size_t reserve_samples);

/* Refills the budget for a new stream. The count in `shed` goes on. */
void aj_budget_restart(aj_budget* budget);

/* Adds the earnings for the samples up to `time`, less `elsewhere`: the work that others did on
 * those samples. A tenth of the earnings is always kept. */
void aj_budget_advance(aj_budget* budget, int64_t time, double elsewhere);

aj_allowance aj_budget_grant(const aj_budget* budget, aj_priority priority);
void aj_budget_settle(aj_budget* budget, aj_allowance allowance);

static inline bool aj_budget_covers(const aj_budget* budget, aj_priority priority) {
    return aj_budget_grant(budget, priority).limit > 0;
}

/* Whether another step may run. Both count a refusal in `shed`. */
bool aj_budget_allows(aj_budget* budget, aj_priority priority);
bool aj_allows_more(aj_allowance* allowance);

#endif
