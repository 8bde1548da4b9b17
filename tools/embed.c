// embed OUTPUT FILE...: writes the C source of EMBEDDED_FILES. A file is known by its path in the project.
#include <stdio.h>
#include <string.h>

static const char *own_path(const char *path) {
    static const char *const folders[] = {"/kernels/", "/templates/", "/cases/"};
    const char *own = path;
    for (const char *at = path; *at; at++)
        for (size_t i = 0; i < sizeof folders / sizeof *folders; i++)
            if (strncmp(at, folders[i], strlen(folders[i])) == 0) own = at + 1;
    return own;
}

static int embed(FILE *out, const char *path) {
    FILE *in = fopen(path, "rb");
    if (!in) {
        perror(path);
        return 1;
    }
    fprintf(out, "    {\"%s\", \"", own_path(path));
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
