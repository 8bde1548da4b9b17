// Numbers and times in the cells of a table, as spreadsheets and people write them.
#pragma once

#include "base/calendar.h"

bool cell_is_gap(const char *cell);
// The decimal mark that a number shows beyond doubt; '?' if its only mark, a comma, could as well part
// thousands; or 0.
char cell_decimal_mark(const char *cell);
// `mark` decides where the cell itself does not.
bool cell_number(const char *cell, char mark, double *number);
// "6:30", "06:30:15" or "6:30 PM", in seconds.
bool cell_clock(const char *cell, double *seconds);
// `is_month_first` decides for a date such as 3/4/2010.
bool cell_date(const char *cell, bool is_month_first, Date *date);
// In a column that is known to hold dates: 20100227, 2010022706, or a spreadsheet's count of days.
bool cell_numbered_date(double number, Date *date);
