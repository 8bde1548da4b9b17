// The depth whose slope balances the zonal mean of the initial wind, at the case's mean depth.
#pragma once

#include "analysis/setup.h"

typedef struct Balance Balance;

Balance *balance_new(const Setup *setup);
void balance_release(Balance *balance);
double balance_depth(Balance *balance, Place place);
