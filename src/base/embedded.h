// The files of kernels/, templates/ and cases/, which the build puts into the program.
#pragma once

typedef struct {
    const char *name; // such as "kernels/zonal/fft.cl"
    const char *text;
} EmbeddedFile;

extern const EmbeddedFile EMBEDDED_FILES[]; // ends with a NULL name

const char *embedded_text(const char *name); // NULL if there is none
