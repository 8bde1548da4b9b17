#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <math.h>

#define TEST(name) static void name(void **state __attribute__((unused)))

#define assert_near(found, expected, tolerance)                                                              \
    do {                                                                                                     \
        double found_ = (found), expected_ = (expected);                                                     \
        if (!(fabs(found_ - expected_) <= (tolerance))) fail_msg("%.17g is not %.17g", found_, expected_);   \
    } while (0)
