/* What the tests share. */
#ifndef COMMON_H
#define COMMON_H

#include <huff.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MIB ((size_t)1 << 20)
#define EXPECT(condition) expect(condition, #condition, __FILE__, __LINE__)

static inline void expect(int holds, const char *text, const char *file, int line) {
    if (!holds) {
        fprintf(stderr, "%s:%d: expected %s\n", file, line, text);
        exit(EXIT_FAILURE);
    }
}

/* Exactly `size` bytes, so that AddressSanitizer sees a copy that goes past them. */
static inline unsigned char *allocate(size_t size) {
    unsigned char *bytes = malloc(size ? size : 1);
    EXPECT(bytes != NULL);
    return bytes;
}

/* A random walk of 16-bit numbers. */
static inline unsigned char *walk(size_t size) {
    unsigned char *bytes = allocate(size);
    uint32_t state = 1, value = 0;
    for (size_t place = 0; place < size; place++) {
        state = state * 1664525 + 1013904223;
        value += place % 2 ? 0 : (state >> 28) - 8;
        bytes[place] = (unsigned char)(value >> place % 2 * 8);
    }
    return bytes;
}

#endif
