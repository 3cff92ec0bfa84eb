/* The filter, in what HDF5 does with it besides plain reading and writing. */
#include "../common.h"
#include <hdf5.h>

#define HUFF 51270
#define COUNT 1000
/* The result of a call to HDF5, which must not have failed. */
#define OK(call) checked(call, #call, __LINE__)

static hid_t checked(hid_t result, const char *text, int line) {
    expect(result >= 0, text, __FILE__, line);
    return result;
}

/* With `address_size` 4, a string takes less room in the file than in memory. */
static hid_t create_file(const char *name, size_t address_size) {
    hid_t properties = OK(H5Pcreate(H5P_FILE_CREATE));
    OK(H5Pset_sizes(properties, address_size, 8));
    return OK(H5Fcreate(name, H5F_ACC_TRUNC, properties, H5P_DEFAULT));
}

static hid_t with_huff(hid_t properties, unsigned flags) {
    OK(H5Pset_filter(properties, HUFF, flags, 0, NULL));
    return properties;
}

static hid_t chunked(hsize_t length) {
    hid_t properties = OK(H5Pcreate(H5P_DATASET_CREATE));
    OK(H5Pset_chunk(properties, 1, &length));
    return properties;
}

/* A dataset of COUNT elements, which holds `data` unless that is NULL. */
static hid_t create(hid_t file, const char *name, hid_t type, hid_t properties, const void *data) {
    hid_t space = OK(H5Screate_simple(1, (hsize_t[]){COUNT}, NULL));
    hid_t set = OK(H5Dcreate2(file, name, type, space, H5P_DEFAULT, properties, H5P_DEFAULT));
    if (data != NULL) {
        OK(H5Dwrite(set, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data));
    }
    return set;
}

/* Reads a dataset from the disk, and checks that no chunk has gone around the filter. */
static hsize_t read_back(hid_t file, const char *name, hid_t type, void *data) {
    hid_t set = OK(H5Dopen2(file, name, H5P_DEFAULT));
    hsize_t length, size;
    EXPECT(H5Pget_chunk(H5Dget_create_plist(set), 1, &length) == 1);
    for (hsize_t start = 0; start < COUNT; start += length * (1 + COUNT / length / 20)) {
        unsigned skipped = 1;
        haddr_t address;
        OK(H5Dget_chunk_info_by_coord(set, &start, &skipped, &address, &size));
        EXPECT(size > 0 && skipped == 0);
    }
    OK(H5Dread(set, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data));
    size = H5Dget_storage_size(set);
    OK(H5Dclose(set));
    return size;
}

/* The frame for a chunk of one or two elements is larger than the chunk. */
static const hsize_t lengths[] = {100, 2, 1};

static void test_copying_strings(hsize_t length, size_t address_size, int is_open) {
    static const char letters[] = "abcdefghijklmnopqrstuvwxyz";
    static const char *texts[COUNT];
    static char *back[COUNT];
    for (size_t place = 0; place < COUNT; place++) {
        texts[place] = letters + place % 26;
    }
    hid_t file = create_file("strings.h5", address_size), type = OK(H5Tcopy(H5T_C_S1));
    OK(H5Tset_size(type, H5T_VARIABLE));
    hid_t set = create(file, "x", type, with_huff(chunked(length), H5Z_FLAG_OPTIONAL), texts);
    OK(is_open ? 0 : H5Dclose(set));
    OK(H5Ocopy(file, "x", file, "y", H5P_DEFAULT, H5P_DEFAULT));
    OK(is_open ? H5Dclose(set) : 0);
    read_back(file, "y", type, back);
    for (size_t place = 0; place < COUNT; place++) {
        EXPECT(strcmp(back[place], texts[place]) == 0);
        free(back[place]);
    }
    OK(H5Fclose(file));
}

static void test_copying_references(hsize_t length, int is_open) {
    static hobj_ref_t references[COUNT], back[COUNT];
    hid_t file = create_file("references.h5", 8), other = create_file("other.h5", 8);
    OK(H5Gclose(H5Gcreate2(file, "target", H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT)));
    for (size_t place = 0; place < COUNT; place++) {
        OK(H5Rcreate(&references[place], file, "target", H5R_OBJECT, -1));
    }
    hid_t properties = with_huff(chunked(length), H5Z_FLAG_MANDATORY);
    hid_t set = create(file, "x", H5T_STD_REF_OBJ, properties, references);
    OK(is_open ? 0 : H5Dclose(set));
    OK(H5Ocopy(file, "x", other, "y", H5P_DEFAULT, H5P_DEFAULT));
    OK(is_open ? H5Dclose(set) : 0);
    /* In another file they refer to nothing. */
    memset(back, 1, sizeof back);
    read_back(other, "y", H5T_STD_REF_OBJ, back);
    EXPECT(back[0] == 0 && memcmp(back, back + 1, sizeof back - sizeof *back) == 0);
    OK(H5Fclose(file));
    OK(H5Fclose(other));
}

static uint32_t noise[COUNT], ramp[COUNT];

static hsize_t round_trip(hid_t properties, const uint32_t *data) {
    static uint32_t back[COUNT];
    hid_t file = create_file("numbers.h5", 8);
    OK(H5Dclose(create(file, "x", H5T_NATIVE_UINT32, properties, data)));
    hsize_t size = read_back(file, "x", H5T_NATIVE_UINT32, back);
    EXPECT(memcmp(back, data, sizeof back) == 0);
    OK(H5Fclose(file));
    return size;
}

/* They are those of chunks of 100 numbers, and a static HDF5 does not let the filter change them. */
static void test_stale_parameters(hsize_t length, unsigned flags, unsigned level) {
    const unsigned stale[] = {level, 400, 'i', 4, 0, 100};
    hid_t properties = chunked(length);
    OK(H5Pset_filter(properties, HUFF, flags, 6, stale));
    EXPECT(round_trip(properties, noise) > sizeof noise);
    EXPECT(round_trip(properties, ramp) < sizeof ramp);
}

/* The frame has 100 bytes of content. HDF5 may refuse it, but must read nothing that was not set. */
static void test_a_short_chunk(const unsigned char *frame, size_t size, unsigned length) {
    static uint32_t back[COUNT];
    const unsigned parameters[] = {0, 4 * length};
    hid_t file = create_file("short.h5", 8), properties = chunked(length);
    OK(H5Pset_filter(properties, HUFF, H5Z_FLAG_MANDATORY, 2, parameters));
    hid_t set = create(file, "x", H5T_NATIVE_UINT32, properties, NULL);
    OK(H5Dwrite_chunk(set, H5P_DEFAULT, 0, (hsize_t[]){0}, size, frame));
    OK(H5Dclose(set));
    set = OK(H5Dopen2(file, "x", H5P_DEFAULT));
    memset(back, 1, sizeof back);
    H5E_BEGIN_TRY {
        if (H5Dread(set, H5T_NATIVE_UINT32, H5S_ALL, H5S_ALL, H5P_DEFAULT, back) >= 0) {
            EXPECT(back[24] != 0 && back[25] == 0 && back[length - 1] == 0);
        }
    }
    H5E_END_TRY
    OK(H5Dclose(set));
    OK(H5Fclose(file));
}

static void test_shuffle(int has_checksum) {
    hid_t properties = chunked(COUNT);
    OK(H5Pset_attr_creation_order(properties, H5P_CRT_ORDER_TRACKED));
    OK(H5Pset_shuffle(properties));
    with_huff(properties, H5Z_FLAG_OPTIONAL);
    OK(has_checksum ? H5Pset_fletcher32(properties) : 0);
    EXPECT(round_trip(properties, ramp) < sizeof ramp);
}

static void test_the_links_of_a_group(void) {
    hid_t access = OK(H5Pcreate(H5P_FILE_ACCESS));
    OK(H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_LATEST));
    hid_t file = OK(H5Fcreate("group.h5", H5F_ACC_TRUNC, H5P_DEFAULT, access));
    hid_t properties = with_huff(OK(H5Pcreate(H5P_GROUP_CREATE)), H5Z_FLAG_MANDATORY);
    hid_t group = OK(H5Gcreate2(file, "group", H5P_DEFAULT, properties, H5P_DEFAULT));
    char name[32];
    for (int number = 0; number < 200; number++) {
        snprintf(name, sizeof name, "link number %d", number);
        OK(H5Lcreate_soft("/", group, name, H5P_DEFAULT, H5P_DEFAULT));
    }
    OK(H5Gclose(group));
    OK(H5Fclose(file));
    file = OK(H5Fopen("group.h5", H5F_ACC_RDONLY, H5P_DEFAULT));
    EXPECT(H5Lexists(file, "group/link number 199", H5P_DEFAULT) > 0);
    EXPECT(H5Lexists(file, "group/link number 200", H5P_DEFAULT) == 0);
    OK(H5Fclose(file));
}

/* HDF5 starts anew, as in a program that has only come to add to a file. */
static void test_writing_first(void) {
    static uint32_t back[COUNT];
    round_trip(with_huff(chunked(100), H5Z_FLAG_OPTIONAL), noise);
    OK(H5close());
    EXPECT(H5Zfilter_avail(HUFF) > 0);
    hid_t file = OK(H5Fopen("numbers.h5", H5F_ACC_RDWR, H5P_DEFAULT));
    hid_t set = OK(H5Dopen2(file, "x", H5P_DEFAULT));
    OK(H5Dwrite(set, H5T_NATIVE_UINT32, H5S_ALL, H5S_ALL, H5P_DEFAULT, ramp));
    OK(H5Dclose(set));
    EXPECT(read_back(file, "x", H5T_NATIVE_UINT32, back) < sizeof ramp);
    OK(H5Fclose(file));
}

int main(void) {
    unsigned major, minor, patch;
    OK(H5get_libversion(&major, &minor, &patch));
    printf("HDF5 %u.%u.%u\n", major, minor, patch);
    uint64_t state = 1;
    for (uint32_t place = 0; place < COUNT; place++) {
        state = state * 6364136223846793005 + 1442695040888963407;
        noise[place] = (uint32_t)(state >> 32);
        ramp[place] = 3 * place;
    }

    for (size_t place = 0; place < sizeof lengths / sizeof *lengths; place++) {
        for (int is_open = 0; is_open <= 1; is_open++) {
            test_copying_strings(lengths[place], 8, is_open);
            test_copying_strings(lengths[place], 4, is_open);
            test_copying_references(lengths[place], is_open);
        }
    }
    test_stale_parameters(50, H5Z_FLAG_OPTIONAL, 0);
    test_stale_parameters(500, H5Z_FLAG_MANDATORY, 9);
    test_stale_parameters(100, H5Z_FLAG_MANDATORY, 100);

    unsigned char frame[256];
    FILE *file = fopen("short.huf", "rb");
    EXPECT(file != NULL);
    size_t size = fread(frame, 1, sizeof frame, file);
    EXPECT(feof(file) && fclose(file) == 0);
    test_a_short_chunk(frame, size, 28);
    test_a_short_chunk(frame, size, COUNT);

    test_shuffle(0);
    test_shuffle(1);
    test_the_links_of_a_group();
    test_writing_first();
    return EXIT_SUCCESS;
}
