//! Writes a picture as a PNG file.

use std::path::Path;
use std::{fs, io};
use tepui_core::pixel::{BytesMut, Destination, Device, Fields, Pixels, Rows, Steps};
use tepui_sampler::convert::Packing;
use tepui_sampler::{Encoding, Memory};

/// Alpha is left out, as a window leaves it out.
fn encode(pixels: &Pixels<'_>) -> io::Result<Vec<u8>> {
    let [width, height, _] = pixels.extent;
    let no_memory = |_| io::Error::from_raw_os_error(libc::ENOMEM);
    let mut memory = Memory::zeroed(3 * width as usize * height as usize).map_err(no_memory)?;
    let (bytes, rows) = (memory.get_mut(), Rows::tight(3, pixels.extent).flipped(height));
    let fields = Fields { color: Some(Packing::array(Encoding::Unorm, 8, &[0, 1, 2])), ..Fields::default() };
    let target = Destination { bytes: BytesMut::Borrowed(bytes), rows, fields, extent: pixels.extent };
    Device::new().convert(pixels, target, &Steps::default()).map_err(no_memory)?;

    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(bytes)?;
    writer.finish()?;
    Ok(file)
}

/// The file appears whole, so a script may wait for it and then end the program.
pub fn write(path: &Path, pixels: &Pixels<'_>) -> io::Result<()> {
    let partial = path.with_file_name(format!(".tepui-{}.png", std::process::id()));
    let contents = encode(pixels)?;
    let mut file = fs::File::create_new(&partial)?;
    io::Write::write_all(&mut file, &contents).and_then(|()| fs::rename(&partial, path)).inspect_err(|_| {
        let _ = fs::remove_file(&partial);
    })
}
