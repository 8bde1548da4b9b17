// Growing text buffers, and numbers and words as text. They assume the "C" locale.
#pragma once

#include "base/util.h"

#include <stdarg.h>
#include <stdio.h>

#define PRINTF_LIKE(format_at, first_at) __attribute__((format(printf, format_at, first_at)))

// Start from {0}. It may hold any bytes, and a zero always follows them.
typedef struct {
    char *data;
    size_t length, capacity;
} Text;

void text_append(Text *text, const void *bytes, size_t size);
void text_add(Text *text, const char *format, ...) PRINTF_LIKE(2, 3);
void text_add_html(Text *text, const char *string);
// One CSV cell that a spreadsheet shows as text, never as a formula.
void text_add_csv(Text *text, const char *string);
void text_add_base64(Text *text, const void *bytes, size_t size);
// "a, b or c", from a list that ends with NULL.
void text_add_choices(Text *text, const char *const *words);
// Adds `pattern` with each {{name}} replaced. The list holds name, value, ..., NULL.
void text_add_template(Text *text, const char *pattern, const char *const *names_and_values);
const char *text_string(const Text *text);
void text_release(Text *text);

// Within a function like printf: fills an array of characters from the arguments after `format`.
#define FORMAT_INTO(array, format)                                                                           \
    do {                                                                                                     \
        va_list arguments_;                                                                                  \
        va_start(arguments_, format);                                                                        \
        vsnprintf(array, sizeof(array), format, arguments_);                                                 \
        va_end(arguments_);                                                                                  \
    } while (0)

// A short text returned by value, for use within one expression.
typedef struct {
    char text[96];
} Label;

Label label(const char *format, ...) PRINTF_LIKE(1, 2);
Label label_cut(const char *text, size_t most); // at most so many bytes, in whole UTF-8 letters
Label label_exact(double number);               // the shortest digits that read back as the same number
Label label_in_capitals(Label text);
Label label_bytes(double bytes);
Label label_duration(double seconds);

bool has_ending(const char *string, const char *ending); // in any letter case
// The index of a word in a list that ends with NULL, ignoring letter case; or -1.
int word_index(const char *word, const char *const *words);

// Finds the candidate that a misspelt word most likely meant. Start from {.word = ...}.
typedef struct {
    const char *word, *best;
    int distance;
} Guess;

void guess_offer(Guess *guess, const char *candidate);
// Offers the candidate as if it were spelt `spelling`.
void guess_offer_as(Guess *guess, const char *spelling, const char *candidate);
Label guess_hint(const Guess *guess); // " (did you mean 'x'?)", or empty
Label hint_among(const char *word, const char *const *words);

// Owned strings. Start from {0}; a NULL follows the last.
typedef struct {
    char **items;
    int count;
} StringList;

void string_list_add(StringList *list, const char *string);
void string_list_include(StringList *list, const char *string);   // unless it is there already
int string_list_find(const StringList *list, const char *string); // -1 if it is not there
void string_list_release(StringList *list);
// Splits at the commas outside brackets and quotes, and trims the parts.
StringList split_outside_brackets(const char *string);
