#include "base/budget.h"

#include <stdint.h>

bool gzs_budget_take(struct gzs_budget *budget, size_t bytes)
{
	if (!budget)
		return true;
	size_t used = atomic_load(&budget->used);
	size_t wanted;
	do {
		wanted = bytes <= SIZE_MAX - used ? used + bytes : SIZE_MAX;
		if (wanted > budget->limit) {
			atomic_store(&budget->wanted, wanted);
			atomic_fetch_add(&budget->refusals, 1);
			return false;
		}
	} while (!atomic_compare_exchange_weak(&budget->used, &used, wanted));
	return true;
}

bool gzs_budget_expect(struct gzs_budget *budget, size_t bytes)
{
	return !budget || bytes <= budget->limit || gzs_budget_take(budget, bytes);
}

void gzs_budget_give_back(struct gzs_budget *budget, size_t bytes)
{
	if (budget)
		atomic_fetch_sub(&budget->used, bytes);
}
