//! `glGenerateMipmap`, and the automatic generation of `GL_GENERATE_MIPMAP`.

use tepui_sampler::Target;

use super::object::Contents;
use super::target::{Form, Selected, max_levels};
use super::{Level, Select, TextureImages};
use crate::error::Result;
use crate::format::InternalFormat;
use crate::{Feature, gl, invalid_operation};

fn can_be_filtered(format: &InternalFormat) -> bool {
    !format.is_integer() && !format.base.has_stencil()
}

impl TextureImages<'_> {
    /// Rebuilds the levels above the base, of one face or of all.
    fn rebuild_levels(&mut self, target: Target, contents: &mut Contents, face: Option<u32>) -> Result<()> {
        let ((base, max), first_face) = (contents.level_range(), face.unwrap_or(0));
        let has_texels = |level: &&Level| {
            level
                .description
                .size
                .iter()
                .zip(level.description.borders(target))
                .all(|(&side, border)| side > 2 * border)
        };
        let Some(first) = contents.level(base, first_face as usize).filter(has_texels).cloned() else {
            return Ok(());
        };
        let end = (base + first.description.chain_length(target)).min(max + 1).min(max_levels(target));
        let levels = (base + 1..end).map(|level| {
            let description = first.description.minified(target, level - base);
            let kept = contents.level(level, first_face as usize).filter(|old| old.description.matches(&description));
            match kept {
                Some(old) if contents.is_immutable() || contents.is_aliased => Ok(old.clone()),
                Some(old) => Ok(Level { description, ..old.clone() }),
                None => contents.allocate(level, description, true),
            }
        });
        let levels: Vec<Level> = levels.collect::<Result<_>>()?;

        let part =
            |level: &Level| if face.is_some() { level.layers(first_face..first_face + 1) } else { level.clone() };
        let chain: Vec<Level> = [&first].into_iter().chain(&levels).map(part).collect();
        for pair in chain.windows(2) {
            self.transfer.device.downsample(&pair[0].image, &pair[1].image, first.description.border)?;
        }
        // Compressing comes last, so that no level is made from another's losses.
        chain[1..]
            .iter()
            .try_for_each(|level| level.encode_blocks(self.transfer.device, [0; 3], level.surface().extent()))?;

        for (index, level) in (base + 1..).zip(levels) {
            match face {
                Some(face) => contents.set_level(index, face as usize, Some(level)),
                None => contents.set_all_faces(index, &level),
            }
        }
        self.textures.storage_changed();
        Ok(())
    }

    /// What follows every change to an image's texels.
    pub(super) fn image_changed(&mut self, selected: &Selected, contents: &mut Contents, level: usize) -> Result<()> {
        let image = contents.level(level, selected.face().unwrap_or(0) as usize);
        let is_base = contents.parameters.generates_mipmaps && level == contents.level_range().0;
        if is_base && image.is_some_and(|image| can_be_filtered(image.description.format)) {
            self.rebuild_levels(selected.texture.target, contents, selected.face())?;
        }
        Ok(())
    }

    fn generate_mipmaps(&mut self, select: Select) -> Result<()> {
        let texture = self
            .textures
            .select(select, &|target, form| max_levels(target) > 1 && matches!(form, Form::Whole | Form::Named))?
            .texture;
        let mut contents = texture.lock();
        let (base, max) = contents.level_range();
        if base >= max {
            return Ok(());
        }
        if texture.target == Target::Cube && contents.odd_face(base).is_some() {
            return Err(invalid_operation!("{texture} must have six faces of one size and format at its base level"));
        }
        let Some(format) = contents.level(base, 0).map(|level| level.description.format) else { return Ok(()) };
        let suits_es = format.base.is_color()
            && format.codec().is_none()
            && (!format.is_sized() || format.is_renderable(self.textures.features));
        if !can_be_filtered(format) || (!self.textures.features.has(Feature::MIPMAPS_OF_ANY_FORMAT) && !suits_es) {
            return Err(invalid_operation!("{texture} is {}, from which no levels can be made", gl::name(format.name)));
        }
        self.rebuild_levels(texture.target, &mut contents, None)
    }

    /// `glGenerateMipmap`
    pub fn generate_mipmap(&mut self, target: u32) -> Result<()> {
        self.generate_mipmaps(Select::Target(target))
    }

    /// `glGenerateTextureMipmap`
    pub fn generate_texture_mipmap(&mut self, texture: u32) -> Result<()> {
        self.generate_mipmaps(Select::Name(texture))
    }
}
