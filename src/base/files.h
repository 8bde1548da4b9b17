// Paths, and file writes that leave either the old content or the new. Failures name the file.
#pragma once

#include "base/status.h"

#include <stdio.h>
#include <sys/types.h>

// Longer than any system allows, so that a path cut short here is refused there.
typedef struct {
    char text[4400];
} Path;

Path path_of(const char *format, ...) PRINTF_LIKE(1, 2);
static inline Path path_in(const char *folder, const char *name) {
    return path_of("%s/%s", folder, name);
}
Path path_folder(const char *path);
const char *path_name(const char *path);
Path path_absolute(const char *path); // of a file that is there, or of a pattern with *
// A user's text as one harmless file name.
Label safe_name(const char *name);

bool file_exists(const char *path);
bool folder_exists(const char *path);
Status folder_make(const char *path); // with its parents
bool folder_is_empty(const char *path, const char *but_for);
double disk_space_left(const char *folder); // in bytes; infinite if the system does not say
bool same_file(const char *a, const char *b);
// Its first bytes as a text, which is empty if it cannot be read.
Label file_start(const char *path);
// Removes the files in a folder for which `doomed` holds, and then the folder if it is empty.
void folder_prune(const char *path, bool (*doomed)(const char *name, const void *context),
                  const void *context);

// STATUS_FILE with "cannot ACTION PATH: the reason in errno".
Status file_failure(const char *action, const char *path);
Status file_read(const char *path, size_t most_bytes, Text *content);
Status file_write_at(int file, const char *path, const void *bytes, size_t size, off_t offset);
Status file_sync(const char *path); // a file or a folder

// A file is written under its draft's name, and renamed when whole.
#define DRAFT_ENDING ".part"
Path draft_of(const char *path);
// Gives this process's drafts names of their own, as others may be writing the same files.
void drafts_set_apart(int number);
// Renames the draft if `written` is STATUS_OK, and removes it otherwise.
Status draft_finish(const char *path, Status written);
Status draft_open(const char *path, FILE **stream);
Status draft_close(const char *path, FILE *stream, Status written);

Status file_replace(const char *path, const void *bytes, size_t size);
// The same, and on the disk before it takes the old file's place.
Status file_replace_synced(const char *path, const void *bytes, size_t size);
// Appends all of the bytes or none.
Status file_append(const char *path, const void *bytes, size_t size);
