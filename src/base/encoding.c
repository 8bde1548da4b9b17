#include "base/lenient_json.h"

static void add_character(Text *text, unsigned code) {
    unsigned more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    unsigned char bytes[4] = {(unsigned char)((more ? 0xff80U >> more : 0) | code >> 6 * more)};
    for (unsigned k = 1; k <= more; k++) bytes[k] = (unsigned char)(0x80U | (code >> 6 * (more - k) & 0x3fU));
    text_append(text, bytes, more + 1);
}

static void decode_utf16(const unsigned char *in, size_t size, size_t high_byte, Text *text) {
    unsigned leading = 0;
    for (size_t at = 0; at + 1 < size; at += 2) {
        unsigned unit = (unsigned)in[at + high_byte] << 8U | in[at + 1 - high_byte];
        if (unit >= 0xdc00 && unit < 0xe000)
            add_character(text, leading ? 0x10000 + ((leading - 0xd800) << 10U) + unit - 0xdc00 : 0xfffd);
        leading = unit >= 0xd800 && unit < 0xdc00 ? unit : 0;
        if ((unit < 0xd800 || unit >= 0xe000) && unit != 0xfeff) add_character(text, unit);
    }
}

static bool is_utf8(const unsigned char *in, size_t size) {
    for (size_t at = 0; at < size;) {
        unsigned first = in[at++];
        if ((first >= 0x80 && first < 0xc2) || first > 0xf4) return false;
        // These bounds on the second byte leave out surrogates and forms that are too long.
        unsigned low = first == 0xe0 ? 0xa0 : first == 0xf0 ? 0x90 : 0x80;
        unsigned high = first == 0xed ? 0x9f : first == 0xf4 ? 0x8f : 0xbf;
        for (int more = (first >= 0xc2) + (first >= 0xe0) + (first >= 0xf0); more > 0; more--, at++) {
            if (at == size || in[at] < low || in[at] > high) return false;
            low = 0x80;
            high = 0xbf;
        }
    }
    return true;
}

static void decode_windows_1252(const unsigned char *in, size_t size, Text *text) {
    static const unsigned short from_0x80[32] = {
        0x20ac, 0xfffd, 0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021, 0x02c6, 0x2030, 0x0160,
        0x2039, 0x0152, 0xfffd, 0x017d, 0xfffd, 0xfffd, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
        0x2013, 0x2014, 0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0xfffd, 0x017e, 0x0178};
    for (size_t at = 0; at < size; at++)
        add_character(text, in[at] >= 0x80 && in[at] < 0xa0 ? from_0x80[in[at] - 0x80] : in[at]);
}

void decode_text(const void *bytes, size_t size, Text *text) {
    const unsigned char *in = bytes;
    text_append(text, "", 0);
    size_t mark = size >= 3 && memcmp(in, "\xef\xbb\xbf", 3) == 0 ? 3 : 0;
    if (size >= 2 && ((in[0] == 0xff && in[1] == 0xfe) || (in[0] && !in[1])))
        decode_utf16(in, size, 1, text);
    else if (size >= 2 && ((in[0] == 0xfe && in[1] == 0xff) || (!in[0] && in[1])))
        decode_utf16(in, size, 0, text);
    else if (is_utf8(in + mark, size - mark))
        text_append(text, in + mark, size - mark);
    else
        decode_windows_1252(in + mark, size - mark, text);
}
