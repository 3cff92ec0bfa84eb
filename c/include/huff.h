/* huff: a Huffman compressor for any bytes and arrays. The compressed bytes are a `.huf` file.
 *
 * No call aborts or throws. Any number of threads may call at once, each with its own context.
 * A thread with 64 KiB of stack can make any call, at any level and on any input.
 * A pointer to 0 bytes may be NULL. */
#ifndef HUFF_H
#define HUFF_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* What a call returns. A later release may add codes, so take any but HUFF_OK for a failure. */
enum {
    HUFF_OK = 0,
    HUFF_ERROR_ARGUMENT = 1,   /* A pointer is NULL, buffers overlap, or a setting is unknown. */
    HUFF_ERROR_NO_ROOM = 2,    /* The output buffer is too small. */
    HUFF_ERROR_NO_MEMORY = 3,  /* There is no memory to work in. */
    HUFF_ERROR_NOT_HUFF = 4,   /* The input is empty, or in some other format. */
    HUFF_ERROR_TRUNCATED = 5,  /* The input stops before its end mark. */
    HUFF_ERROR_DAMAGED = 6,    /* The input fails a checksum, or breaks a rule of the format. */
    HUFF_ERROR_TOO_NEW = 7,    /* The input needs a newer huff. */
    HUFF_ERROR_NEEDS_BASE = 8, /* The input was made with `--base`, which C does not offer. */
    HUFF_ERROR_INTERNAL = 9    /* A buffer changed during the call, or huff has a bug. */
};

/* gzip's numbers work too: 1 and 2 are fast, 0 and 3 to 6 the default, and 7 to 9 best. */
enum { HUFF_LEVEL_FAST = 1, HUFF_LEVEL_DEFAULT = 3, HUFF_LEVEL_BEST = 9 };

/* Settings, and working memory that is kept between calls. That makes small calls faster. */
typedef struct huff_context huff_context;

/* A context with the default settings, or NULL if there is no memory. */
huff_context *huff_context_new(void);

/* Frees a context. NULL is allowed. */
void huff_context_free(huff_context *context);

/* Sets how hard the compressor works. A setting holds until it is set again. */
int huff_set_level(huff_context *context, int level);

/* Sets the most threads for one call, or 0 for the default: one for each core, up to 8. Data of up
 * to 1 MiB takes only the calling thread. The number of threads never changes the bytes. */
int huff_set_threads(huff_context *context, unsigned threads);

/* Says how the input is laid out. A wrong hint costs next to nothing, and decompressing needs none.
 *
 * dtype:  the type of the elements as numpy spells it, such as "float32" or ">u2", or NULL.
 * shape:  the lengths of up to 64 axes, the fastest last. It is unknown if `axes` is 0.
 * offset: the number of bytes before the first element.
 *
 * The context copies what it needs. (NULL, NULL, 0, 0) takes all hints back. */
int huff_set_hints(huff_context *context, const char *dtype, const uint64_t *shape, size_t axes,
                   uint64_t offset);

/* An output size that is always enough to compress `size` bytes, or 0 if no buffer is that large. */
size_t huff_compress_bound(size_t size);

/* Compresses `input` into the start of `output`, which has `capacity` bytes and must not overlap it.
 * `*written` becomes the compressed size, or 0 after an error. `context` may be NULL for the default
 * settings. */
int huff_compress(huff_context *context, const void *input, size_t size, void *output,
                  size_t capacity, size_t *written);

/* Decompresses `input`, and checks every byte. The arguments are as in huff_compress. After an
 * error, the content of `output` is arbitrary. */
int huff_decompress(huff_context *context, const void *input, size_t size, void *output,
                    size_t capacity, size_t *written);

/* Sets `*original_size` from the headers of `input`, or to 0 after an error. It decodes nothing. A
 * few kilobytes can stand for gigabytes, so limit what you allocate for input you do not trust. */
int huff_decompressed_size(const void *input, size_t size, uint64_t *original_size);

/* Streams take data in pieces of any size, in bounded memory and on the calling thread. They need a
 * context, which has one for each direction. The calls above disturb neither. A call reads and writes from
 * each buffer's `position` on, and moves that past what it has used. It keeps no pointer to the buffers.
 * After HUFF_ERROR_ARGUMENT or HUFF_ERROR_NO_MEMORY nothing has moved, and the stream can go on. */
typedef struct {
    const void *data;
    size_t size, position;
} huff_input;

typedef struct {
    void *data;
    size_t size, position;
} huff_output;

/* What huff_compress_stream does once it has taken all of the input. */
enum {
    HUFF_CONTINUE = 0, /* It keeps up to 1 MiB for the next block. */
    HUFF_FLUSH = 1,    /* It ends the block early, so that all input so far can be decompressed. */
    HUFF_END = 2       /* It ends the frame, which makes the output a whole `.huf` file. */
};

/* Compresses a piece. `*done` becomes 1 if all input is taken and all that `mode` asks for is written.
 * Otherwise it becomes 0 and the output is full: make room, and call again with the same mode.
 *
 * Once HUFF_END is done, more input or another HUFF_END starts a new frame. Each frame keeps the settings
 * that the context had at its start. Without HUFF_FLUSH, it has the bytes that huff_compress would write. */
int huff_compress_stream(huff_context *context, huff_input *input, huff_output *output, int mode,
                         int *done);

/* Decompresses until the input is used up, the output is full, or a frame ends. Call again while input
 * is left or the output is full. Only bytes that have passed their checksum are written.
 *
 * `*done` becomes 1 if the data may end here: a frame has ended, and all of it is written. If it is 0
 * when your input ends, the data is truncated. What follows the frame is left in `input`, and the next
 * call takes it for another frame, or for zeros that pad the last one.
 *
 * After an error in the data, the output has what came before the fault, and later calls fail too. */
int huff_decompress_stream(huff_context *context, huff_input *input, huff_output *output, int *done);

/* Gives up both streams and their memory, so that the context can start anew. The settings stay. */
int huff_reset_streams(huff_context *context);

/* A sentence for any code. It is never NULL, and must not be freed. */
const char *huff_error_text(int code);

/* The library's release, as three numbers with dots between them. */
const char *huff_version(void);

#ifdef __cplusplus
}
#endif

#endif
