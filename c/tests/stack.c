/* Calls need no more stack than huff.h says. This runs at the top of the repository, and also takes
 * the files that its arguments name. */
#define _POSIX_C_SOURCE 200809L
#include "common.h"
#include <glob.h>
#include <pthread.h>

#define PROMISED ((size_t)64 << 10)
#define PAINT 0xa5

struct job {
    unsigned char *bytes;
    size_t size;
};

static void round_trip(const unsigned char *original, size_t size, int level) {
    size_t capacity = huff_compress_bound(size), packed_size, back_size;
    unsigned char *packed = allocate(capacity), *back = allocate(size);
    huff_context *context = huff_context_new();
    EXPECT(huff_set_threads(context, 1) == HUFF_OK && huff_set_level(context, level) == HUFF_OK);
    EXPECT(huff_compress(context, original, size, packed, capacity, &packed_size) == HUFF_OK);
    EXPECT(huff_decompress(context, packed, packed_size, back, size, &back_size) == HUFF_OK);
    EXPECT(back_size == size && memcmp(back, original, size) == 0);

    huff_input input = {original, size, 0};
    huff_output frame = {packed, capacity, 0}, output = {back, size, 0};
    int done;
    EXPECT(huff_compress_stream(context, &input, &frame, HUFF_END, &done) == HUFF_OK && done);
    input = (huff_input){packed, frame.position, 0};
    EXPECT(huff_decompress_stream(context, &input, &output, &done) == HUFF_OK && done);
    huff_context_free(context);
    free(packed);
    free(back);
}

/* Decodes a `.huf` file, and codes its original or any other file at both levels. */
static void *work(void *argument) {
    const struct job *job = argument;
    unsigned char *original = job->bytes, *decoded = NULL;
    size_t size = job->size;
    uint64_t stated;
    if (huff_decompressed_size(job->bytes, job->size, &stated) == HUFF_OK) {
        original = decoded = allocate(stated);
        int code = huff_decompress(NULL, job->bytes, job->size, decoded, stated, &size);
        EXPECT(code == HUFF_OK || code == HUFF_ERROR_NEEDS_BASE);
    }
    round_trip(original, size, HUFF_LEVEL_FAST);
    round_trip(original, size, HUFF_LEVEL_BEST);
    free(decoded);
    return NULL;
}

/* The thread gets plenty of stack, and the paint shows how far down it went. */
static size_t stack_for(const char *path) {
    static _Alignas(4096) unsigned char stack[MIB];
    FILE *file = fopen(path, "rb");
    EXPECT(file != NULL && fseek(file, 0, SEEK_END) == 0);
    struct job job = {NULL, (size_t)ftell(file)};
    job.bytes = allocate(job.size);
    rewind(file);
    EXPECT(fread(job.bytes, 1, job.size, file) == job.size);
    EXPECT(fclose(file) == 0);

    pthread_attr_t settings;
    pthread_t thread;
    memset(stack, PAINT, sizeof stack);
    EXPECT(pthread_attr_init(&settings) == 0);
    EXPECT(pthread_attr_setstack(&settings, stack, sizeof stack) == 0);
    EXPECT(pthread_create(&thread, &settings, work, &job) == 0 && pthread_join(thread, NULL) == 0);
    free(job.bytes);
    size_t untouched = 0;
    while (stack[untouched] == PAINT) {
        untouched++;
    }
    return sizeof stack - untouched;
}

int main(int count, char **arguments) {
    glob_t found;
    size_t most = 0;
    EXPECT(glob("tests/golden/*/*.huf", 0, NULL, &found) == 0);
    for (size_t place = 0; place < found.gl_pathc + (size_t)count - 1; place++) {
        const char *path =
            place < found.gl_pathc ? found.gl_pathv[place] : arguments[1 + place - found.gl_pathc];
        size_t used = stack_for(path);
        most = used > most ? used : most;
    }
    globfree(&found);
    printf("the most stack: %zu bytes\n", most);
    EXPECT(most <= PROMISED);
    return EXIT_SUCCESS;
}
