// embed OUTPUT FILE...: writes the C source of EMBEDDED_FILES. A file is known by its folder and its name.
#include <stdio.h>

static const char *last_two_parts(const char *path) {
    const char *folder = path, *name = path;
    for (const char *at = path; *at; at++) {
        if (*at != '/') continue;
        folder = name;
        name = at + 1;
    }
    return folder;
}

static int embed(FILE *out, const char *path) {
    FILE *in = fopen(path, "rb");
    if (!in) {
        perror(path);
        return 1;
    }
    fprintf(out, "    {\"%s\", \"", last_two_parts(path));
    for (int c; (c = fgetc(in)) != EOF;)
        if (c != '\r') fprintf(out, c == '\n' ? "\\%03o\"\n\"" : "\\%03o", (unsigned)c);
    fputs("\"},\n", out);
    return fclose(in) != 0;
}

int main(int count, char **arguments) {
    FILE *out = count > 1 ? fopen(arguments[1], "w") : NULL;
    if (!out) return 1;
    int failed = 0;
    fputs("#include \"base/embedded.h\"\n\nconst EmbeddedFile EMBEDDED_FILES[] = {\n", out);
    for (int i = 2; i < count; i++) failed |= embed(out, arguments[i]);
    fputs("    {0, 0},\n};\n", out);
    return fclose(out) != 0 || failed;
}
