/* The calls for streams. */
#include "common.h"

#define SIZE (2 * MIB + 999)

static unsigned char *original, packed[SIZE + 999], expected[SIZE + 999], back[SIZE];

static size_t least(size_t one, size_t other) { return one < other ? one : other; }

/* Appends to `all`, through buffers of `piece` bytes. */
static void compress(huff_context *context, size_t size, size_t piece, int last, huff_output *all) {
    huff_input input = {original, 0, 0};
    unsigned char *room = allocate(piece);
    do {
        input.size = least(input.size + piece, size);
        for (int done = 0; !done;) {
            huff_output output = {room, piece, 0};
            int mode = input.size == size ? last : HUFF_CONTINUE;
            EXPECT(huff_compress_stream(context, &input, &output, mode, &done) == HUFF_OK);
            EXPECT(done ? input.position == input.size : output.position == piece);
            memcpy((unsigned char *)all->data + all->position, room, output.position);
            all->position += output.position;
        }
    } while (input.size < size);
    free(room);
}

static void test_pieces_change_no_byte(huff_context *context) {
    const size_t cases[][2] = {{0, 1}, {999, 1}, {MIB, 4096}, {SIZE, 7777}, {SIZE, SIZE}};
    for (size_t number = 0; number < sizeof cases / sizeof *cases; number++) {
        size_t size = cases[number][0], piece = cases[number][1], length;
        huff_output frame = {packed, sizeof packed, 0}, output = {back, 0, 0};
        EXPECT(huff_set_level(context, number % 2 ? HUFF_LEVEL_FAST : 0) == HUFF_OK);
        EXPECT(huff_set_hints(context, number % 3 ? ">u2" : NULL, NULL, 0, 0) == HUFF_OK);
        compress(context, size, piece, HUFF_END, &frame);
        EXPECT(huff_compress(context, original, size, expected, SIZE, &length) == HUFF_OK);
        EXPECT(frame.position == length && memcmp(packed, expected, length) == 0);

        huff_input input = {packed, 0, 0};
        for (int done = 0; !done;) {
            input.size = least(input.position + piece, length);
            output.size = least(output.position + piece, size);
            EXPECT(huff_decompress_stream(context, &input, &output, &done) == HUFF_OK);
            EXPECT(done == (input.position == length));
        }
        EXPECT(output.position == size && memcmp(back, original, size) == 0);
    }
}

static void test_a_flush_makes_all_readable(huff_context *context) {
    huff_output frame = {packed, sizeof packed, 0};
    huff_input input = {packed, 0, 0};
    for (int message = 0; message < 3; message++) {
        huff_output output = {back, SIZE, 0};
        int done;
        compress(context, 5000, 99, message < 2 ? HUFF_FLUSH : HUFF_END, &frame);
        /* A message finds its repeats in the earlier ones. */
        EXPECT(message == 0 || frame.position - input.size < 99);
        input.size = frame.position;
        EXPECT(huff_decompress_stream(context, &input, &output, &done) == HUFF_OK);
        EXPECT(done == (message == 2) && output.position == 5000);
        EXPECT(memcmp(back, original, 5000) == 0);
    }
    compress(context, 0, 99, HUFF_FLUSH, &frame);
    EXPECT(frame.position == input.size);
}

static void test_a_call_stops_after_each_frame(huff_context *context) {
    huff_output frames = {packed, sizeof packed, 0}, output = {back, SIZE, 0};
    compress(context, 100, 99, HUFF_END, &frames);
    size_t first = frames.position;
    compress(context, 200, 99, HUFF_END, &frames);
    memcpy(packed + frames.position, "\0\0\0FOOTER", 9);
    huff_input input = {packed, frames.position + 3, 0};
    const size_t stops[][2] = {{first, 100}, {frames.position, 300}, {input.size, 300}};
    int done;
    for (size_t number = 0; number < 3; number++) {
        EXPECT(huff_decompress_stream(context, &input, &output, &done) == HUFF_OK && done);
        EXPECT(input.position == stops[number][0] && output.position == stops[number][1]);
    }
    input.size += 1;
    EXPECT(huff_decompress_stream(context, &input, &output, &done) == HUFF_ERROR_DAMAGED && !done);
    EXPECT(huff_reset_streams(context) == HUFF_OK);
}

static void test_an_error_lasts_until_a_reset(huff_context *context) {
    huff_output frame = {packed, sizeof packed, 0}, output = {back, SIZE, 0};
    compress(context, 999, 99, HUFF_CONTINUE, &frame);
    EXPECT(huff_reset_streams(context) == HUFF_OK);
    frame.position = 0;
    compress(context, SIZE, SIZE, HUFF_END, &frame);
    huff_input input = {packed, frame.position, 0};
    int done;
    packed[frame.position - 9] ^= 1;
    for (int attempt = 0; attempt < 2; attempt++) {
        EXPECT(huff_decompress_stream(context, &input, &output, &done) == HUFF_ERROR_DAMAGED);
        EXPECT(!done && output.position == 2 * MIB && memcmp(back, original, 2 * MIB) == 0);
    }
    packed[frame.position - 9] ^= 1;
    input.position = output.position = 0;
    EXPECT(huff_reset_streams(context) == HUFF_OK);
    EXPECT(huff_decompress_stream(context, &input, &output, &done) == HUFF_OK);
    EXPECT(done && output.position == SIZE);
}

static void test_arguments(huff_context *context) {
    huff_input input = {packed, 9, 0}, past = {packed, 9, 10}, none = {NULL, 9, 9}, empty = {0};
    huff_output output = {back, 9, 0}, same = {packed, 9, 8}, full = {0};
    int done, wrong = HUFF_ERROR_ARGUMENT;
    EXPECT(huff_compress_stream(NULL, &input, &output, HUFF_END, &done) == wrong);
    EXPECT(huff_compress_stream(context, NULL, &output, HUFF_END, &done) == wrong);
    EXPECT(huff_compress_stream(context, &input, NULL, HUFF_END, &done) == wrong);
    EXPECT(huff_compress_stream(context, &input, &output, HUFF_END, NULL) == wrong);
    EXPECT(huff_compress_stream(context, &input, &output, 3, &done) == wrong);
    EXPECT(huff_compress_stream(context, &input, &output, -1, &done) == wrong);
    EXPECT(huff_decompress_stream(context, &past, &output, &done) == wrong);
    EXPECT(huff_decompress_stream(context, &none, &output, &done) == wrong);
    EXPECT(huff_decompress_stream(context, &input, &same, &done) == wrong);
    EXPECT(huff_reset_streams(NULL) == wrong);
    EXPECT(input.position == 0 && output.position == 0);
    EXPECT(huff_compress_stream(context, &empty, &full, HUFF_END, &done) == HUFF_OK && !done);
}

int main(void) {
    huff_context *context = huff_context_new();
    original = walk(SIZE);
    /* The messages are text. */
    for (size_t place = 0; place < 5000;) {
        place += (size_t)snprintf((char *)original + place, 99, "%zx, ", place * place % 9973);
    }
    test_pieces_change_no_byte(context);
    test_a_flush_makes_all_readable(context);
    test_a_call_stops_after_each_frame(context);
    test_an_error_lasts_until_a_reset(context);
    test_arguments(context);
    huff_context_free(context);
    free(original);
    return EXIT_SUCCESS;
}
