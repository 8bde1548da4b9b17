// A cache file is a checksum and then the content. It is written under a name of its own and renamed, so
// processes can share the folder.
#include "base/files.h"
#include "device/internal.h"

#include <inttypes.h>
#include <unistd.h>

enum { LARGEST_ENTRY = 256 << 20 };

static bool entry_path(uint64_t key, Path *path) {
    const char *own = getenv("VLBM_CACHE"), *shared = getenv("XDG_CACHE_HOME"), *home = getenv("HOME");
    if (own ? !*own : !(shared && *shared) && !home) return false;
    Path folder = own                 ? path_of("%s", own)
                  : shared && *shared ? path_of("%s/vlbm", shared)
                                      : path_of("%s/.cache/vlbm", home);
    *path = path_of("%s/%016" PRIx64, folder.text, key);
    return true;
}

bool cache_load(uint64_t key, Text *content) {
    Path path;
    AUTO(text_release) Text file = {0};
    if (!entry_path(key, &path) || file_read(path.text, LARGEST_ENTRY, &file) != STATUS_OK) return false;
    uint64_t sum =
        file.length > sizeof sum ? hash_bytes(key, file.data + sizeof sum, file.length - sizeof sum) : 0;
    bool whole = file.length > sizeof sum && memcmp(&sum, file.data, sizeof sum) == 0;
    if (whole) text_append(content, file.data + sizeof sum, file.length - sizeof sum);
    return whole;
}

void cache_store(uint64_t key, const void *bytes, size_t size) {
    Path path;
    if (!entry_path(key, &path) || folder_make(path_folder(path.text).text) != STATUS_OK) return;
    Path draft = path_of("%s.XXXXXX", path.text);
    int file = mkstemp(draft.text);
    if (file < 0) return;
    uint64_t sum = hash_bytes(key, bytes, size);
    bool whole = file_write_at(file, draft.text, &sum, sizeof sum, 0) == STATUS_OK &&
                 file_write_at(file, draft.text, bytes, size, sizeof sum) == STATUS_OK;
    if (close(file) != 0 || !whole || rename(draft.text, path.text) != 0) unlink(draft.text);
}
