/* A small font of capitals and digits, drawn with glBitmap. */
#ifndef FONT_H
#define FONT_H

enum { GLYPH_ADVANCE = 6, GLYPH_HEIGHT = 7 };

/* Draws in the current colour, from a window position, with each dot `scale` pixels wide (1 or 2). */
void draw_text(int x, int y, int scale, const char *text);

#endif
