//! What `vertex.`, `fragment.`, `program.` and `state.` bind to.

use tepui_features::limits;
use tepui_ir::{Builder, Input, Interpolation, LightColor, MatrixKind, Op, Side, Slot, StateUniform as S, attribute};

use super::{ENVIRONMENT_PARAMETERS, Kind, LIMITS, LOCAL_PARAMETERS, Result, Symbol, Translator, Vector};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Parameter {
    /// A vector of the default block.
    Program(u32),
    State(S),
    Constant([u32; 4]),
}

pub(super) const SIDES: &[(&str, Side)] = &[("front", Side::Front), ("back", Side::Back)];
pub(super) const COLOR_KINDS: &[(&str, bool)] = &[("primary", false), ("secondary", true)];
const COLORS: &[(&str, LightColor)] =
    &[("ambient", LightColor::Ambient), ("diffuse", LightColor::Diffuse), ("specular", LightColor::Specular)];
const PROGRAM_MATRICES: u32 = 8;
const ORIGIN: Vector = [Builder::ZERO, Builder::ZERO, Builder::ZERO, Builder::ONE];

impl Translator<'_> {
    /// Reads what follows `vertex` or `fragment`.
    pub(super) fn attribute(&mut self) -> Result<Vector> {
        self.scanner.expect(".")?;
        // Each conventional attribute excludes one generic one, whose number it has here.
        let word = self.scanner.word()?;
        let (generic, index, slot, size) = match (word, self.kind) {
            ("position", _) => (0, attribute::POSITION, Slot::POSITION, 4),
            ("normal", Kind::Vertex) => (2, attribute::NORMAL, Slot::POSITION, 3),
            ("color", _) => match self.scanner.optional_member(COLOR_KINDS) {
                Some(true) => (4, attribute::SECONDARY_COLOR, Slot::SECONDARY_COLOR, 4),
                _ => (3, attribute::COLOR, Slot::COLOR, 4),
            },
            ("fogcoord", _) => (5, attribute::FOG_COORD, Slot::FOG_COORD, 1),
            ("texcoord", _) => {
                let set = self.scanner.optional_index("a coordinate set", limits::MAX_TEXTURE_COORDS as u32)?;
                (8 + set, attribute::TEX_COORD + set as u8, Slot::TEX_COORD.plus(4 * set as usize), 4)
            }
            ("attrib", Kind::Vertex) => {
                let index = self.scanner.index("an attribute", limits::MAX_VERTEX_ATTRIBS as u32)?;
                (index, index as u8, Slot::POSITION, 4)
            }
            _ => return self.scanner.fail(format_args!("`{}.{word}` is not an attribute", self.input_word())),
        };
        if self.attributes.contains(&(generic, word != "attrib")) {
            return self
                .scanner
                .fail(format_args!("`vertex.attrib[{generic}]` and its conventional attribute are both used"));
        }
        self.attributes.insert((generic, word == "attrib"));
        let mut vector = ORIGIN;
        for component in 0..size {
            let interpolation = if word == "color" { Interpolation::ShadeModel } else { Interpolation::Smooth };
            vector[usize::from(component)] = self.builder.input(match self.kind {
                Kind::Vertex => Input::Attribute { index, component },
                Kind::Fragment if word == "position" => Input::FragCoord(component),
                Kind::Fragment => Input::varying(slot.plus(component.into()), interpolation),
            });
        }
        if word == "position" && self.options.origin_upper_left {
            let height = self.builder.input(Input::FramebufferHeight);
            vector[1] = self.builder.sub(height, vector[1]);
        }
        if word == "position" && self.options.pixel_center_integer {
            vector[..2].iter_mut().for_each(|value| *value = self.builder.with_float(Op::Sub, *value, 0.5));
        }
        Ok(vector)
    }

    /// Reads what follows the name in a `PARAM` statement.
    pub(super) fn parameter_declaration(&mut self) -> Result<Symbol> {
        if !self.scanner.eat("[") {
            self.scanner.expect("=")?;
            return Ok(Symbol::Parameter(self.parameters(false)?[0]));
        }
        let size = self
            .scanner
            .sees_number()
            .then(|| self.scanner.integer("an array's size", LIMITS.parameters + 1))
            .transpose()?;
        ["]", "=", "{"].into_iter().try_for_each(|symbol| self.scanner.expect(symbol))?;
        let mut items = self.parameters(true)?;
        while items.len() <= LIMITS.parameters as usize && self.scanner.eat(",") {
            items.extend(self.parameters(true)?);
        }
        let wanted = size.unwrap_or(LIMITS.parameters.min(items.len() as u32));
        if items.len() != wanted as usize {
            return self
                .scanner
                .fail(format_args!("the array has room for {wanted} vectors, but {} are given", items.len()));
        }
        self.scanner.expect("}").map(|()| Symbol::Array(items.into()))
    }

    /// Reads one binding. It gives one vector unless `several` are allowed.
    pub(super) fn parameters(&mut self, several: bool) -> Result<Vec<Parameter>> {
        let found = if self.scanner.eat_word("program") {
            let kinds =
                [("env", (0, 0, ENVIRONMENT_PARAMETERS)), ("local", (1, ENVIRONMENT_PARAMETERS, LOCAL_PARAMETERS))];
            let (kind, first, count) = self.scanner.member(&kinds)?;
            let range = self.scanner.range("a parameter's index", count, several)?;
            self.parameters_read[kind] = self.parameters_read[kind].max(range.end() + 1);
            range.map(|index| Parameter::Program(first + index)).collect()
        } else if !self.scanner.eat_word("state") {
            vec![Parameter::Constant(self.constant()?.map(f32::to_bits))]
        } else if self.scanner.optional_member(&[("matrix", ())]).is_some() {
            self.matrix_rows(several)?
        } else {
            vec![Parameter::State(self.state_vector()?)]
        };
        self.parameters.extend(&found);
        Ok(found)
    }

    fn constant(&mut self) -> Result<[f32; 4]> {
        if !self.scanner.eat("{") {
            return Ok([self.scanner.number()?; 4]);
        }
        let mut vector = [self.scanner.number()?, 0.0, 0.0, 1.0];
        for component in &mut vector[1..] {
            if self.scanner.eat(",") {
                *component = self.scanner.number()?;
            }
        }
        self.scanner.expect("}").map(|()| vector)
    }

    fn matrix_rows(&mut self, several: bool) -> Result<Vec<Parameter>> {
        let scanner = &mut self.scanner;
        scanner.expect(".")?;
        let kind = match scanner.word()? {
            "modelview" => scanner.optional_index("a modelview matrix", 1).map(|_| MatrixKind::ModelView)?,
            "projection" => MatrixKind::Projection,
            "mvp" => MatrixKind::ModelViewProjection,
            "texture" => {
                MatrixKind::Texture(scanner.optional_index("a coordinate set", limits::MAX_TEXTURE_COORDS as u32)? as u8)
            }
            "program" => MatrixKind::Program(scanner.index("a program matrix", PROGRAM_MATRICES)? as u8),
            word => return scanner.fail(format_args!("`state.matrix.{word}` is not supported")),
        };
        let modifiers = [("inverse", (true, false)), ("transpose", (false, true)), ("invtrans", (true, true))];
        let (inverse, transposed) = scanner.optional_member(&modifiers).unwrap_or_default();
        let rows = match scanner.optional_member(&[("row", ())]) {
            Some(()) => scanner.range("a row", 4, several)?,
            None if several => 0..=3,
            None => return scanner.expected("`.row`"),
        };
        Ok(rows
            .map(|row| Parameter::State(S::Matrix { kind, inverse, transpose: !transposed, index: row as u8 }))
            .collect())
    }

    fn state_vector(&mut self) -> Result<S> {
        let scanner = &mut self.scanner;
        scanner.expect(".")?;
        Ok(match (scanner.word()?, self.kind) {
            ("material", _) => {
                let side = scanner.optional_member(SIDES).unwrap_or(Side::Front);
                match scanner.optional_member(COLORS) {
                    Some(color) => S::Material(side, color),
                    None => scanner.member(&[
                        ("emission", S::MaterialEmission(side)),
                        ("shininess", S::MaterialShininess(side)),
                    ])?,
                }
            }
            ("light", _) => {
                let light = scanner.index("a light", limits::MAX_LIGHTS as u32)? as u8;
                if let Some(color) = scanner.optional_member(COLORS) {
                    S::Light(light, color)
                } else if scanner.optional_member(&[("spot", ())]).is_some() {
                    scanner.member(&[("direction", S::LightSpotDirection(light))])?
                } else {
                    let position = ("position", S::LightPosition(light));
                    scanner.member(&[
                        position,
                        ("attenuation", S::LightAttenuation(light)),
                        ("half", S::LightHalfVector(light)),
                    ])?
                }
            }
            ("lightmodel", _) => match scanner.optional_member(SIDES) {
                Some(side) => scanner.member(&[("scenecolor", S::SceneColor(side))])?,
                None => {
                    scanner.member(&[("ambient", S::LightModelAmbient), ("scenecolor", S::SceneColor(Side::Front))])?
                }
            },
            ("lightprod", _) => {
                let light = scanner.index("a light", limits::MAX_LIGHTS as u32)? as u8;
                S::LightProduct(light, scanner.optional_member(SIDES).unwrap_or(Side::Front), scanner.member(COLORS)?)
            }
            ("texgen", Kind::Vertex) => {
                let set = scanner.optional_index("a coordinate set", limits::MAX_TEXTURE_COORDS as u32)? as u8;
                let plane = scanner
                    .member::<fn(u8, u8) -> S>(&[("eye", S::TexGenEyePlane), ("object", S::TexGenObjectPlane)])?;
                plane(set, scanner.member(&[("s", 0), ("t", 1), ("r", 2), ("q", 3)])?)
            }
            ("texenv", Kind::Fragment) => {
                let unit = scanner.optional_index("a texture unit", limits::MAX_TEXTURE_UNITS as u32)? as u8;
                scanner.member(&[("color", S::TexEnvColor(unit))])?
            }
            ("clip", Kind::Vertex) => {
                let plane = scanner.index("a clip plane", limits::MAX_CLIP_DISTANCES as u32)? as u8;
                scanner.member(&[("plane", S::ClipPlane(plane))])?
            }
            ("point", Kind::Vertex) => {
                scanner.member(&[("size", S::PointSize), ("attenuation", S::PointAttenuation)])?
            }
            ("fog", _) => scanner.member(&[("color", S::FogColor), ("params", S::FogParameters)])?,
            ("depth", Kind::Fragment) => scanner.member(&[("range", S::DepthRange)])?,
            (word, _) => return scanner.fail(format_args!("`state.{word}` does not exist in this kind of program")),
        })
    }
}
