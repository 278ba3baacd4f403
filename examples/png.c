#include "png.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct bits {
    unsigned char *bytes;
    size_t count;
};

static void put_bits(struct bits *out, unsigned value, int width) {
    for (int i = 0; i < width; i++, out->count++) out->bytes[out->count / 8] |= (value >> i & 1) << out->count % 8;
}

/* Huffman codes go in with their top bit first. */
static void put_code(struct bits *out, unsigned code, int width) {
    while (width--) put_bits(out, code >> width, 1);
}

/* The fixed code of RFC 1951, section 3.2.6. */
static void put_symbol(struct bits *out, int symbol) {
    if (symbol < 144) put_code(out, 0x30 + symbol, 8);
    else if (symbol < 256) put_code(out, 0x190 + symbol - 144, 9);
    else if (symbol < 280) put_code(out, symbol - 256, 7);
    else put_code(out, 0xc0 + symbol - 280, 8);
}

/* Repeats the pixel before, for 3 to 257 bytes. */
static void put_run(struct bits *out, int length) {
    int rest = length - 3, extra = 0;
    while (rest >> extra > 7) extra++;
    put_symbol(out, 257 + 4 * extra + (rest >> extra));
    put_bits(out, rest, extra);
    put_code(out, 2, 5);
}

static void put_word(unsigned char *at, uint32_t word) {
    for (int i = 0; i < 4; i++) at[i] = word >> (24 - 8 * i);
}

/* A zlib stream in `out`, which is zeroed. Returns its length. */
static size_t compress(const unsigned char *data, size_t size, unsigned char *out) {
    struct bits bits = {out, 0};
    uint32_t low = 1, high = 0;
    put_bits(&bits, 0x0178, 16);
    put_bits(&bits, 3, 3);
    for (size_t at = 0; at < size;) {
        int run = 0;
        while (at >= 3 && run < 257 && at + run < size && data[at + run] == data[at + run - 3]) run++;
        if (run >= 3) put_run(&bits, run), at += run;
        else put_symbol(&bits, data[at++]);
    }
    put_symbol(&bits, 256);
    for (size_t at = 0; at < size; at++) low = (low + data[at]) % 65521, high = (high + low) % 65521;
    put_word(out + (bits.count + 7) / 8, high << 16 | low);
    return (bits.count + 7) / 8 + 4;
}

static uint32_t add_to_crc(uint32_t crc, const unsigned char *data, size_t size) {
    for (size_t i = 0; i < 8 * size; i++) crc = crc >> 1 ^ ((crc ^ data[i / 8] >> i % 8) & 1 ? 0xedb88320 : 0);
    return crc;
}

static void write_chunk(FILE *file, const char *type, const unsigned char *data, size_t size) {
    unsigned char head[8], crc[4];
    put_word(head, size);
    memcpy(head + 4, type, 4);
    put_word(crc, ~add_to_crc(add_to_crc(~0u, head + 4, 4), data, size));
    fwrite(head, 1, 8, file), fwrite(data, 1, size, file), fwrite(crc, 1, 4, file);
}

bool write_png(const char *path, int width, int height, const unsigned char *pixels) {
    size_t row = 3 * (size_t)width, size = (row + 1) * height;
    unsigned char header[13] = {[8] = 8, [9] = 2}, *filtered = malloc(size), *packed = calloc(2 * size + 16, 1);
    FILE *file = filtered && packed ? fopen(path, "wb") : NULL;
    bool is_written = false;
    if (file) {
        for (int y = 0; y < height; y++) {
            const unsigned char *line = pixels + y * row;
            filtered[y * (row + 1)] = 2; /* Each byte less the one above it. */
            for (size_t i = 0; i < row; i++) filtered[y * (row + 1) + 1 + i] = line[i] - (y ? (line - row)[i] : 0);
        }
        put_word(header, width), put_word(header + 4, height);
        fputs("\x89PNG\r\n\x1a\n", file);
        write_chunk(file, "IHDR", header, sizeof header);
        write_chunk(file, "IDAT", packed, compress(filtered, size, packed));
        write_chunk(file, "IEND", header, 0);
        is_written = !ferror(file);
        is_written &= fclose(file) == 0;
    }
    free(filtered), free(packed);
    return is_written;
}
