/* The static library can be part of someone else's plugin for HDF5, and leaves it the entry points. */
#include "common.h"

static const int own_filter;

int H5PLget_plugin_type(void) { return 0; }

const void *H5PLget_plugin_info(void) { return &own_filter; }

int main(void) {
    unsigned char packed[99];
    size_t written;
    EXPECT(huff_compress(NULL, "abc", 3, packed, sizeof packed, &written) == HUFF_OK);
    const void *(*volatile entry)(void) = H5PLget_plugin_info;
    EXPECT(entry() == &own_filter);
    return EXIT_SUCCESS;
}
