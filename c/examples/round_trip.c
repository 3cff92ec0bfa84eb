/* Compresses an image with hints, and reads it back. */
#include <huff.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { HEIGHT = 900, WIDTH = 1200 };

static uint16_t image[HEIGHT][WIDTH];

static void check(int code) {
    if (code != HUFF_OK) {
        fprintf(stderr, "huff: %s\n", huff_error_text(code));
        exit(EXIT_FAILURE);
    }
}

int main(void) {
    for (int y = 0; y < HEIGHT; y++) {
        for (int x = 0; x < WIDTH; x++) {
            image[y][x] = (uint16_t)((x * x + y * y) / 64);
        }
    }

    huff_context *context = huff_context_new();
    size_t capacity = huff_compress_bound(sizeof image);
    void *packed = malloc(capacity);
    check(context && packed ? HUFF_OK : HUFF_ERROR_NO_MEMORY);

    const uint64_t shape[] = {HEIGHT, WIDTH};
    size_t packed_size;
    check(huff_set_hints(context, "uint16", shape, 2, 0));
    check(huff_compress(context, image, sizeof image, packed, capacity, &packed_size));

    uint64_t original_size;
    check(huff_decompressed_size(packed, packed_size, &original_size));
    void *back = malloc((size_t)original_size);
    check(back ? HUFF_OK : HUFF_ERROR_NO_MEMORY);
    size_t back_size;
    check(huff_decompress(context, packed, packed_size, back, (size_t)original_size, &back_size));

    int is_same = back_size == sizeof image && memcmp(back, image, back_size) == 0;
    printf("huff %s: %zu bytes became %zu\n", huff_version(), sizeof image, packed_size);
    free(back);
    free(packed);
    huff_context_free(context);
    return is_same ? EXIT_SUCCESS : EXIT_FAILURE;
}
