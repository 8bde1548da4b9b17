#include "base/files.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

Path path_of(const char *format, ...) {
    Path path;
    FORMAT_INTO(path.text, format);
    return path;
}

Path path_folder(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? path_of("%.*s", slash == path ? 1 : (int)(slash - path), path) : path_of(".");
}

const char *path_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

Path path_absolute(const char *path) {
    AUTO_FREE char *resolved = realpath(path, NULL);
    AUTO_FREE char *here = !resolved && *path != '/' && strchr(path, '*') ? realpath(".", NULL) : NULL;
    return here ? path_in(here, path) : path_of("%s", resolved ? resolved : path);
}

Label safe_name(const char *name) {
    Label safe = {""};
    size_t length = 0;
    for (const unsigned char *at = (const unsigned char *)name; *at; at++) {
        bool continues_letter = (*at & 0xc0U) == 0x80;
        if (length >= (continues_letter ? sizeof safe.text - 1 : 64)) break;
        bool after_dot = length > 0 && safe.text[length - 1] == '.';
        if (isalnum(*at) || *at >= 0x80 || *at == '_' || (*at == '.' && length > 0 && !after_dot))
            safe.text[length++] = (char)*at;
        else if (length > 0 && safe.text[length - 1] != '-')
            safe.text[length++] = '-';
    }
    while (length > 0 && strchr("-.", safe.text[length - 1])) safe.text[--length] = '\0';
    return length ? safe : label("run");
}

bool file_exists(const char *path) {
    return access(path, F_OK) == 0;
}

bool folder_exists(const char *path) {
    struct stat facts;
    return stat(path, &facts) == 0 && S_ISDIR(facts.st_mode);
}

Status folder_make(const char *path) {
    Path part = path_of("%s", path);
    for (char *slash = part.text; *slash && (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        if (!file_exists(part.text) && mkdir(part.text, 0777) != 0 && errno != EEXIST)
            return file_failure("create the folder", path);
        *slash = '/';
    }
    if (mkdir(path, 0777) == 0 || (errno == EEXIST && folder_exists(path))) return STATUS_OK;
    return file_failure("create the folder", path);
}

bool same_file(const char *a, const char *b) {
    struct stat of_a, of_b;
    return stat(a, &of_a) == 0 && stat(b, &of_b) == 0 && of_a.st_dev == of_b.st_dev &&
           of_a.st_ino == of_b.st_ino;
}

bool folder_is_empty(const char *path, const char *but_for) {
    DIR *folder = opendir(path);
    if (!folder) return false;
    bool empty = true;
    for (struct dirent *entry; empty && (entry = readdir(folder));)
        empty = word_index(entry->d_name, (const char *const[]){".", "..", but_for, NULL}) >= 0;
    closedir(folder);
    return empty;
}

void folder_prune(const char *path, bool (*doomed)(const char *name, const void *context),
                  const void *context) {
    DIR *folder = opendir(path);
    if (!folder) return;
    for (struct dirent *entry; (entry = readdir(folder));)
        if (doomed(entry->d_name, context)) unlinkat(dirfd(folder), entry->d_name, 0);
    closedir(folder);
    rmdir(path);
}

double disk_space_left(const char *folder) {
    struct statvfs disk;
    return statvfs(folder, &disk) == 0 && disk.f_blocks > 0 ? (double)disk.f_bavail * (double)disk.f_frsize
                                                            : INFINITY;
}

Status file_failure(const char *action, const char *path) {
    return FAIL(STATUS_FILE, "cannot %s %s: %s", action, path, strerror(errno));
}

Status file_read(const char *path, size_t most_bytes, Text *content) {
    FILE *stream = fopen(path, "rb");
    if (!stream) return file_failure("read", path);
    char piece[16384];
    text_append(content, "", 0);
    for (size_t size; content->length <= most_bytes && (size = fread(piece, 1, sizeof piece, stream));)
        text_append(content, piece, size);
    Status status = ferror(stream) ? file_failure("read", path) : STATUS_OK;
    fclose(stream);
    if (content->length > most_bytes)
        status = FAIL(STATUS_FILE, "%s is larger than the limit of %s", path,
                      label_bytes((double)most_bytes).text);
    if (status != STATUS_OK) text_release(content);
    return status;
}

Status file_write_at(int file, const char *path, const void *bytes, size_t size, off_t offset) {
    for (size_t done = 0; done < size;) {
        ssize_t written = pwrite(file, (const char *)bytes + done, size - done, offset + (off_t)done);
        if (written < 0 && errno != EINTR) return file_failure("write", path);
        if (written > 0) done += (size_t)written;
    }
    return STATUS_OK;
}

Status file_sync(const char *path) {
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0) return file_failure("open", path);
    // Some file systems cannot sync a folder.
    Status status = fsync(file) == 0 || errno == EINVAL ? STATUS_OK : file_failure("write", path);
    close(file);
    return status;
}

static Label draft_mark;

void drafts_set_apart(int number) {
    draft_mark = label(".%d", number);
}

Path draft_of(const char *path) {
    return path_of("%s%s" DRAFT_ENDING, path, draft_mark.text);
}

Status draft_finish(const char *path, Status written) {
    Path draft = draft_of(path);
    if (written == STATUS_OK && rename(draft.text, path) != 0) written = file_failure("write", path);
    if (written != STATUS_OK) unlink(draft.text);
    return written;
}

Status draft_open(const char *path, FILE **stream) {
    *stream = fopen(draft_of(path).text, "wb");
    return *stream ? STATUS_OK : file_failure("write", path);
}

Status draft_close(const char *path, FILE *stream, Status written) {
    bool failed = ferror(stream) != 0;
    if ((fclose(stream) != 0 || failed) && written == STATUS_OK) written = file_failure("write", path);
    return draft_finish(path, written);
}

static Status replace(const char *path, const void *bytes, size_t size, bool synced) {
    int file = open(draft_of(path).text, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (file < 0) return file_failure("write", path);
    Status status = file_write_at(file, path, bytes, size, 0);
    if (status == STATUS_OK && synced && fsync(file) != 0) status = file_failure("write", path);
    if (close(file) != 0 && status == STATUS_OK) status = file_failure("write", path);
    return draft_finish(path, status);
}

Status file_replace(const char *path, const void *bytes, size_t size) {
    return replace(path, bytes, size, false);
}

Status file_replace_synced(const char *path, const void *bytes, size_t size) {
    return replace(path, bytes, size, true);
}

Status file_append(const char *path, const void *bytes, size_t size) {
    int file = open(path, O_WRONLY | O_CLOEXEC);
    if (file < 0) return file_failure("write", path);
    off_t end = lseek(file, 0, SEEK_END);
    Status status = file_write_at(file, path, bytes, size, end);
    if (status != STATUS_OK && ftruncate(file, end) != 0)
        failure_set("%s, and its last line is incomplete", failure_message());
    if (close(file) != 0 && status == STATUS_OK) status = file_failure("write", path);
    return status;
}

Label file_start(const char *path) {
    Label start = {""};
    FILE *stream = fopen(path, "rb");
    if (!stream) return start;
    start.text[fread(start.text, 1, 63, stream)] = '\0';
    fclose(stream);
    return start;
}
