/* Writes a PNG with no library. */
#ifndef PNG_H
#define PNG_H

#include <stdbool.h>

/* `pixels` holds RGB bytes, top row first, with nothing between rows. */
bool write_png(const char *path, int width, int height, const unsigned char *pixels);

#endif
