//! glXUseXFont: the server draws the glyphs, and each becomes a list with one glBitmap.

use super::call;
use super::display::GlxDisplay;
use super::error::{Failure, Request};
use crate::current;
use crate::door::binding::{self, Door};
use std::ffi::{c_int, c_uint};
use std::ptr::null_mut;
use tepui_core::pixel::Bitmap;
use x11_dl::xlib::{Display, Font, XChar2b, XCharStruct, XFontStruct, XYPixmap};

/// None if the font has no such character.
unsafe fn metrics(font: &XFontStruct, code: c_uint) -> Option<XCharStruct> {
    let (first, last) = (font.min_char_or_byte2, font.max_char_or_byte2);
    let (row, column) = if font.max_byte1 == 0 { (0, code) } else { (code >> 8, code & 0xff) };
    if !(font.min_byte1..=font.max_byte1).contains(&row) || !(first..=last).contains(&column) {
        return None;
    }
    if font.per_char.is_null() {
        return Some(font.max_bounds);
    }
    let index = (row - font.min_byte1) * (last - first + 1) + column - first;
    // SAFETY: `per_char` has an entry for each row and column in the font's ranges.
    Some(unsafe { *font.per_char.add(index as usize) })
}

/// One byte a pixel, bottom row first.
unsafe fn draw_glyph(
    display: &GlxDisplay,
    font: Font,
    code: c_uint,
    glyph: &XCharStruct,
    size: [c_uint; 2],
) -> Vec<u8> {
    let (xlib, raw, [width, height]) = (display.xlib, display.raw(), size);
    let mut coverage = vec![0; width as usize * height as usize];
    if coverage.is_empty() {
        return coverage;
    }
    // SAFETY: the display is open, and everything made here is freed here.
    unsafe {
        let pixmap = (xlib.XCreatePixmap)(raw, (xlib.XDefaultRootWindow)(raw), width, height, 1);
        let gc = (xlib.XCreateGC)(raw, pixmap, 0, null_mut());
        (xlib.XFillRectangle)(raw, pixmap, gc, 0, 0, width, height);
        (xlib.XSetForeground)(raw, gc, 1);
        (xlib.XSetFont)(raw, gc, font);
        let character = XChar2b { byte1: (code >> 8) as u8, byte2: code as u8 };
        (xlib.XDrawString16)(raw, pixmap, gc, -c_int::from(glyph.lbearing), glyph.ascent.into(), &character, 1);
        let image = (xlib.XGetImage)(raw, pixmap, 0, 0, width, height, 1, XYPixmap);
        if !image.is_null() {
            for (y, row) in coverage.chunks_mut(width as usize).rev().enumerate() {
                for (x, pixel) in row.iter_mut().enumerate() {
                    *pixel = if (xlib.XGetPixel)(image, x as c_int, y as c_int) == 0 { 0 } else { 255 };
                }
            }
            (xlib.XDestroyImage)(image);
        }
        (xlib.XFreeGC)(raw, gc);
        (xlib.XFreePixmap)(raw, pixmap);
    }
    coverage
}

exports! {
    fn glXUseXFont(font: Font, first: c_int, count: c_int, list: c_int) {
        call(binding::names(Door::Glx).display as *mut Display, Request::UseXFont, (), |display| {
            let info = (display.xlib.XQueryFont)(display.raw(), font);
            let description = info.as_ref().ok_or(Failure::Font)?;
            let result = (0..count).try_for_each(|index| {
                let code = first.wrapping_add(index) as c_uint;
                let bitmap = metrics(description, code).map(|glyph| {
                    let extent = [i32::from(glyph.rbearing) - i32::from(glyph.lbearing), i32::from(glyph.ascent) + i32::from(glyph.descent)];
                    let size = extent.map(|side| side.max(0) as c_uint);
                    let origin = [-f32::from(glyph.lbearing), glyph.descent.into()];
                    Bitmap::new(size, &draw_glyph(display, font, code, &glyph, size), origin, [glyph.width.into(), 0.0])
                });
                let defined = current::with(|context| context.define_bitmap_list(list.wrapping_add(index) as u32, bitmap));
                defined.and_then(Result::ok).ok_or(Failure::GlxContextState)
            });
            (display.xlib.XFreeFontInfo)(null_mut(), info, 1);
            result
        })
    }
}
