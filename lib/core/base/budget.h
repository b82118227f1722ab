/* Bounds a receiver's work for each sample. The budget grows with the stream's time, up to a limit,
 * and each step is paid for after it is done. As the budget runs out, the least promising steps are
 * refused first.
 *
 * Work is estimated from sizes and never timed, so no result depends on the machine or its load. A
 * unit is about a nanosecond on the machine of docs/speed.md. */
#ifndef AJ_BASE_BUDGET_H
#define AJ_BASE_BUDGET_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A try that fails is charged so many times over. Only cancelling may then take the whole rate. */
#define AJ_FAILURE_WEIGHT 2.0

/* How likely a step is to bring a frame. */
typedef enum { AJ_NO_PROMISE, AJ_DOUBTFUL, AJ_POSSIBLE, AJ_LIKELY, AJ_PROMISING } aj_promise;

/* What one task may use. It is a copy, so the task may run on another thread. */
typedef struct {
    double limit;
    double used;
    uint64_t shed; /* steps that were refused */
} aj_allowance;

typedef struct {
    double rate;    /* for each sample */
    double reserve; /* that each promise leaves to the next higher one */
    double balance;
    double owed; /* for work elsewhere that was more than its samples earned */
    int64_t time;
    uint64_t shed;
} aj_budget;

/* A full one, whose reserves are each worth so many samples. */
aj_budget aj_budget_of(double rate, size_t reserve_samples);

/* For a new stream: fills it, and keeps its count. */
void aj_budget_restart(aj_budget* budget);

/* Earns for the samples up to `time`, less `elsewhere`: work that others did on those samples. That
 * never takes all. */
void aj_budget_advance(aj_budget* budget, int64_t time, double elsewhere);

aj_allowance aj_budget_grant(const aj_budget* budget, aj_promise promise);
void aj_budget_settle(aj_budget* budget, aj_allowance allowance);

static inline bool aj_budget_covers(const aj_budget* budget, aj_promise promise) {
    return aj_budget_grant(budget, promise).limit > 0;
}

/* Each counts a refusal as work shed. */
bool aj_budget_allows(aj_budget* budget, aj_promise promise);
bool aj_allows_more(aj_allowance* allowance);

#endif
