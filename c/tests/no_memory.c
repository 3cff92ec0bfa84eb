/* A call whose allocations fail gives the right bytes or an error, and never ends the program.
 * The linker's --wrap sends the allocations of the static library here. */
#include "common.h"
#include <errno.h>
#include <limits.h>
#include <stdatomic.h>
#include <sys/mman.h>
#include <sys/types.h>

/* How many more allocations succeed, and the largest that does. */
static atomic_long allowed = LONG_MAX;
static atomic_size_t largest = SIZE_MAX;

static int refuses(size_t size) { return atomic_fetch_sub(&allowed, 1) <= 0 || size > largest; }

void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *old, size_t size);
int __real_posix_memalign(void **place, size_t alignment, size_t size);
void *__real_mmap(void *place, size_t size, int access, int kind, int file, off_t offset);

void *__wrap_malloc(size_t size) { return refuses(size) ? NULL : __real_malloc(size); }

void *__wrap_calloc(size_t count, size_t size) {
    return refuses(count * size) ? NULL : __real_calloc(count, size);
}

void *__wrap_realloc(void *old, size_t size) {
    return refuses(size) ? NULL : __real_realloc(old, size);
}

int __wrap_posix_memalign(void **place, size_t alignment, size_t size) {
    return refuses(size) ? ENOMEM : __real_posix_memalign(place, alignment, size);
}

void *__wrap_mmap(void *place, size_t size, int access, int kind, int file, off_t offset) {
    return refuses(size) ? MAP_FAILED : __real_mmap(place, size, access, kind, file, offset);
}

/* Long enough for every thread to meet both text and numbers. */
#define SIZE (12 * MIB + 999)

static unsigned char *original, packed[SIZE + 999], back[SIZE];

static void round_trip(unsigned threads, int level) {
    huff_context *context = huff_context_new();
    size_t packed_size, back_size;
    memset(back, 0, SIZE);
    EXPECT(huff_set_threads(context, threads) == HUFF_OK);
    EXPECT(huff_set_level(context, level) == HUFF_OK);
    EXPECT(huff_compress(context, original, SIZE, packed, sizeof packed, &packed_size) == HUFF_OK);
    EXPECT(huff_decompress(context, packed, packed_size, back, SIZE, &back_size) == HUFF_OK);
    EXPECT(back_size == SIZE && memcmp(back, original, SIZE) == 0);
    huff_context_free(context);
}

/* A stream holds what it took of the reserve, so its next call may be refused, and can be repeated. */
static void compress_in_pieces(void) {
    huff_context *context = huff_context_new();
    huff_input input = {original, 0, 0};
    huff_output output = {packed, sizeof packed, 0};
    size_t size, refusals = 0;
    while (input.size < 3 * MIB) {
        input.size += MIB;
        int done, code, mode = input.size < 3 * MIB ? HUFF_CONTINUE : HUFF_END;
        while ((code = huff_compress_stream(context, &input, &output, mode, &done)) != HUFF_OK) {
            EXPECT(code == HUFF_ERROR_NO_MEMORY && ++refusals < 3);
            allowed = 1;
        }
    }
    huff_context_free(context);
    EXPECT(huff_decompress(NULL, packed, output.position, back, SIZE, &size) == HUFF_OK);
    EXPECT(refusals > 0 && size == 3 * MIB && memcmp(back, original, size) == 0);
}

int main(void) {
    original = walk(SIZE);
    /* Text takes the most memory at the best level. */
    for (size_t place = 0; place < 4 * MIB; place += 16) {
        snprintf((char *)original + place, 17, "%15zu\n", place * place);
    }

    size_t written;
    allowed = 0;
    EXPECT(huff_context_new() == NULL);
    EXPECT(huff_compress(NULL, original, SIZE, packed, sizeof packed, &written) ==
           HUFF_ERROR_NO_MEMORY);

    /* The first allocation sets memory aside, and the calls need no other. */
    for (long count = 1; count < 1000; count *= 3) {
        allowed = count;
        round_trip(1, HUFF_LEVEL_FAST);
    }
    allowed = 0;
    round_trip(2, HUFF_LEVEL_BEST);
    compress_in_pieces();

    /* Threads can start, but get no memory to work in. */
    allowed = LONG_MAX;
    largest = 4096;
    round_trip(2, HUFF_LEVEL_BEST);
    round_trip(4, HUFF_LEVEL_DEFAULT);
    free(original);
    return EXIT_SUCCESS;
}
