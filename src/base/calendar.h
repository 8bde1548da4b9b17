// Dates, in the calendars of the CF conventions. Years count through 0.
#pragma once

#include "base/text.h"

typedef enum {
    CALENDAR_STANDARD, // Julian before 15 October 1582
    CALENDAR_GREGORIAN,
    CALENDAR_JULIAN,
    CALENDAR_NO_LEAP,
    CALENDAR_ALL_LEAP,
    CALENDAR_360_DAYS,
} Calendar;

typedef struct {
    int year, month, day;
    double second; // of the day, in UTC
    double span;   // the seconds that it covers as it was written; 0 for a whole month
} Date;

// False for a name that the conventions do not have. No name is the standard calendar.
bool calendar_named(const char *name, Calendar *calendar);
// Y-M, Y-M-D, or that with a time of day and a zone.
bool date_parse(const char *text, Date *date);
// Whether a text is meant as a date, though it might pass for a difference or a quotient.
bool looks_like_date(const char *text);
bool date_exists(Date date, Calendar calendar);
double month_seconds(Date date, Calendar calendar);
double year_seconds(Calendar calendar); // on average
// Seconds since the calendar's year 0, and back to the nearest second.
double date_seconds(Date date, Calendar calendar);
Date date_at(double seconds, Calendar calendar);
// A date as text, with the time of day unless that is midnight.
Label label_date(Date date);
