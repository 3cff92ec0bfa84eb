/* Every function and error code of huff.h. It runs at the top of the repository. */
#include "common.h"

/* Returns the compressed size. */
static size_t round_trip(huff_context *context, size_t size) {
    size_t capacity = huff_compress_bound(size), packed_size, again, back_size;
    unsigned char *original = walk(size), *packed = allocate(capacity), *back = allocate(size);
    uint64_t stated;
    EXPECT(huff_compress(context, original, size, packed, capacity, &packed_size) == HUFF_OK);
    EXPECT(huff_compress(context, original, size, packed, packed_size - 1, &again) ==
           HUFF_ERROR_NO_ROOM);
    EXPECT(again == 0);
    EXPECT(huff_compress(context, original, size, packed, packed_size, &again) == HUFF_OK);
    EXPECT(again == packed_size);
    EXPECT(huff_decompressed_size(packed, packed_size, &stated) == HUFF_OK && stated == size);
    EXPECT(size == 0 || huff_decompress(context, packed, packed_size, back, size - 1, &back_size) ==
                            HUFF_ERROR_NO_ROOM);
    EXPECT(huff_decompress(context, packed, packed_size, back, size, &back_size) == HUFF_OK);
    EXPECT(back_size == size && memcmp(back, original, size) == 0);
    free(original);
    free(packed);
    free(back);
    return packed_size;
}

static void test_sizes_and_threads(huff_context *context) {
    const size_t sizes[] = {0, 1, 4097, MIB, MIB + 1, 3 * MIB + 7};
    for (size_t place = 0; place < sizeof sizes / sizeof *sizes; place++) {
        size_t expected = round_trip(NULL, sizes[place]);
        for (unsigned threads = 0; threads <= 3; threads++) {
            EXPECT(huff_set_threads(context, threads) == HUFF_OK);
            EXPECT(round_trip(context, sizes[place]) == expected);
        }
    }
}

static void test_levels(huff_context *context) {
    char text[9000], packed[9100];
    size_t size = 0, fast, best;
    for (int line = 0; size < sizeof text - 30; line++) {
        size += (size_t)snprintf(text + size, sizeof text - size, "line %d of the log\n", line);
    }
    EXPECT(huff_set_level(context, HUFF_LEVEL_BEST) == HUFF_OK);
    EXPECT(huff_set_level(context, 10) == HUFF_ERROR_ARGUMENT);
    EXPECT(huff_set_level(context, -1) == HUFF_ERROR_ARGUMENT);
    EXPECT(huff_compress(context, text, size, packed, sizeof packed, &best) == HUFF_OK);
    EXPECT(huff_set_level(context, HUFF_LEVEL_FAST) == HUFF_OK);
    EXPECT(huff_compress(context, text, size, packed, sizeof packed, &fast) == HUFF_OK);
    EXPECT(best < fast / 2);
}

static void test_hints(huff_context *context) {
    const uint64_t shape[65] = {200, 300}, absurd[] = {UINT64_MAX, 0, UINT64_MAX};
    size_t untold = round_trip(context, 120000);
    EXPECT(huff_set_hints(context, "<u2", shape, 2, 0) == HUFF_OK);
    EXPECT(round_trip(context, 120000) <= untold + untold / 100);
    EXPECT(huff_set_hints(context, ">f8", absurd, 3, UINT64_MAX) == HUFF_OK);
    EXPECT(round_trip(context, 120000) <= untold + untold / 100);
    EXPECT(huff_set_hints(context, "float31", NULL, 0, 0) == HUFF_ERROR_ARGUMENT);
    EXPECT(huff_set_hints(context, "\xff", NULL, 0, 0) == HUFF_ERROR_ARGUMENT);
    EXPECT(huff_set_hints(context, NULL, NULL, 1, 0) == HUFF_ERROR_ARGUMENT);
    EXPECT(huff_set_hints(context, NULL, shape, 65, 0) == HUFF_ERROR_ARGUMENT);
    EXPECT(huff_set_hints(context, NULL, NULL, 0, 0) == HUFF_OK);
    EXPECT(round_trip(context, 120000) == untold);
}

static void test_arguments(void) {
    unsigned char bytes[99] = {0};
    size_t size;
    EXPECT(huff_compress(NULL, NULL, 0, bytes, 99, &size) == HUFF_OK);
    EXPECT(huff_decompress(NULL, bytes, size, NULL, 0, &size) == HUFF_OK && size == 0);
    EXPECT(huff_compress(NULL, NULL, 1, bytes, 99, &size) == HUFF_ERROR_ARGUMENT);
    EXPECT(huff_compress(NULL, "a", 1, NULL, 99, &size) == HUFF_ERROR_ARGUMENT);
    EXPECT(huff_compress(NULL, "a", 1, bytes, 99, NULL) == HUFF_ERROR_ARGUMENT);
    EXPECT(huff_compress(NULL, "a", SIZE_MAX, bytes, 99, &size) == HUFF_ERROR_ARGUMENT);
    EXPECT(huff_compress(NULL, bytes, 9, bytes + 8, 90, &size) == HUFF_ERROR_ARGUMENT);
    EXPECT(huff_compress(NULL, bytes, 9, bytes + 9, 90, &size) == HUFF_OK);
    EXPECT(huff_decompressed_size(bytes, 99, NULL) == HUFF_ERROR_ARGUMENT);
    EXPECT(huff_set_level(NULL, 1) == HUFF_ERROR_ARGUMENT);
    EXPECT(huff_set_threads(NULL, 1) == HUFF_ERROR_ARGUMENT);
    EXPECT(huff_compress_bound(SIZE_MAX) == 0 && huff_compress_bound(SIZE_MAX / 2) == 0);
    huff_context_free(NULL);
}

static void test_bad_input(huff_context *context) {
    unsigned char *original = walk(999), *back = allocate(MIB), packed[2000];
    size_t size, written;
    EXPECT(huff_compress(context, original, 999, packed, sizeof packed, &size) == HUFF_OK);
    EXPECT(huff_decompress(context, original, 999, back, MIB, &written) == HUFF_ERROR_NOT_HUFF);
    EXPECT(huff_decompress(context, NULL, 0, back, MIB, &written) == HUFF_ERROR_NOT_HUFF);
    for (size_t place = 5; place < size; place++) {
        EXPECT(huff_decompress(context, packed, place, back, MIB, &written) == HUFF_ERROR_TRUNCATED);
        packed[place] ^= 0x10;
        int code = huff_decompress(context, packed, size, back, MIB, &written);
        /* A damaged end mark reads as the start of one more block. */
        EXPECT(code == HUFF_ERROR_DAMAGED || (code == HUFF_ERROR_TRUNCATED && place == size - 5));
        packed[place] ^= 0x10;
    }
    EXPECT(huff_decompress(context, packed, size, back, MIB, &written) == HUFF_OK);
    packed[4] = 99;
    EXPECT(huff_decompress(context, packed, size, back, MIB, &written) == HUFF_ERROR_TOO_NEW);

    FILE *file = fopen("tests/golden/v1.1/base-copy.huf", "rb");
    EXPECT(file != NULL);
    size = fread(packed, 1, sizeof packed, file);
    EXPECT(fclose(file) == 0);
    EXPECT(huff_decompress(context, packed, size, back, MIB, &written) == HUFF_ERROR_NEEDS_BASE);
    free(original);
    free(back);
}

static void test_texts(void) {
    const char *unknown = huff_error_text(-1);
    for (int code = HUFF_OK; code <= HUFF_ERROR_INTERNAL; code++) {
        EXPECT(strcmp(huff_error_text(code), huff_error_text(code + 1)) != 0);
        EXPECT(strcmp(huff_error_text(code), unknown) != 0);
    }
    EXPECT(strcmp(huff_error_text(HUFF_ERROR_INTERNAL + 1), unknown) == 0);
    EXPECT(strspn(huff_version(), "0123456789.") >= 5);
}

int main(void) {
    huff_context *context = huff_context_new();
    EXPECT(context != NULL);
    test_sizes_and_threads(context);
    test_levels(context);
    test_hints(context);
    test_arguments();
    test_bad_input(context);
    test_texts();
    huff_context_free(context);
    return EXIT_SUCCESS;
}
