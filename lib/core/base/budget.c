#include "base/budget.h"

#include <math.h>

/* A budget always earns at least this share of its rate, however much work is done elsewhere. */
static const double OWN_SHARE = 0.1;

static double capacity_of(const aj_budget* self) {
    return self->reserve * (AJ_PROMISING + 1);
}

aj_budget aj_budget_of(double rate, size_t reserve_samples) {
    aj_budget budget = {rate, .reserve = rate * (double)reserve_samples};
    aj_budget_restart(&budget);
    return budget;
}

void aj_budget_restart(aj_budget* budget) {
    budget->balance = capacity_of(budget);
    budget->owed = 0;
    budget->time = 0;
}

void aj_budget_advance(aj_budget* budget, int64_t time, double elsewhere) {
    if (time <= budget->time)
        return;
    const double earned = budget->rate * (double)(time - budget->time);
    const double paid =
        elsewhere > 0 ? fmin(budget->owed + elsewhere, (1 - OWN_SHARE) * earned) : 0;
    budget->owed = fmin(budget->owed + elsewhere - paid, capacity_of(budget));
    budget->balance = fmin(budget->balance + earned - paid, capacity_of(budget));
    budget->time = time;
}

aj_allowance aj_budget_grant(const aj_budget* budget, aj_priority priority) {
    return (aj_allowance){.limit = budget->balance - budget->reserve * (AJ_PROMISING - priority)};
}

void aj_budget_settle(aj_budget* budget, aj_allowance allowance) {
    budget->balance -= allowance.used;
    budget->shed += allowance.shed;
}

bool aj_budget_allows(aj_budget* budget, aj_priority priority) {
    const bool covers = aj_budget_covers(budget, priority);
    budget->shed += !covers;
    return covers;
}

bool aj_allows_more(aj_allowance* allowance) {
    const bool allows = allowance->used < allowance->limit;
    allowance->shed += !allows;
    return allows;
}
