/* Compresses stdin to stdout in bounded memory, or decompresses it with -d. */
#include <huff.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char from[1 << 16], to[1 << 16];

static void fail(const char *cause) {
    fprintf(stderr, "filter: %s\n", cause);
    exit(EXIT_FAILURE);
}

/* Hands on what a call has written, even if it then failed. */
static void pass_on(int code, const huff_output *output) {
    if (fwrite(to, 1, output->position, stdout) < output->position) fail("cannot write");
    if (code != HUFF_OK) fail(huff_error_text(code));
}

static huff_input next_piece(void) {
    huff_input input = {from, fread(from, 1, sizeof from, stdin), 0};
    if (ferror(stdin)) fail("cannot read");
    return input;
}

static void compress(huff_context *context) {
    while (!feof(stdin)) {
        huff_input input = next_piece();
        int mode = feof(stdin) ? HUFF_END : HUFF_CONTINUE;
        for (int done = 0; !done;) {
            huff_output output = {to, sizeof to, 0};
            pass_on(huff_compress_stream(context, &input, &output, mode, &done), &output);
        }
    }
}

static void decompress(huff_context *context) {
    int done = 0;
    while (!feof(stdin)) {
        huff_input input = next_piece();
        huff_output output;
        do {
            output = (huff_output){to, sizeof to, 0};
            pass_on(huff_decompress_stream(context, &input, &output, &done), &output);
        } while (input.position < input.size || output.position == output.size);
    }
    if (!done) fail(huff_error_text(HUFF_ERROR_TRUNCATED));
}

int main(int count, char **arguments) {
    huff_context *context = huff_context_new();
    if (context == NULL) fail(huff_error_text(HUFF_ERROR_NO_MEMORY));
    if (count > 1 && strcmp(arguments[1], "-d") == 0) {
        decompress(context);
    } else {
        compress(context);
    }
    huff_context_free(context);
    if (fflush(stdout) != 0) fail("cannot write");
    return EXIT_SUCCESS;
}
