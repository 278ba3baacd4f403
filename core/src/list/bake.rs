//! Turns a list's runs of `glBegin` and `glEnd` into vertex buffers.

use std::sync::Arc;

use tepui_sampler::Memory;

use super::{Command, append};
use crate::error::Result;
use crate::out_of_memory;
use crate::vertex::batch::{Batch, Layout, Run};
use crate::vertex::{Slot, Words};

/// A [`Batch`], in memory that draws can hold on to.
pub struct Baked {
    pub vertices: Arc<Memory>,
    pub indices: Arc<Memory>,
    pub layout: Layout,
    pub runs: Vec<Run>,
    /// The current values that the commands leave. Those that do not vary hold for the whole batch.
    pub last_values: Vec<(Slot, Words)>,
}

impl Baked {
    /// `set` are the slots whose current value the command changes.
    pub fn command<C>(mut batch: Batch, set: u64) -> Result<Command<C>> {
        batch.check_whole()?;
        batch.weld();
        let store = |bytes: &[u8]| {
            Memory::from_bytes(bytes)
                .map(Arc::new)
                .map_err(|_| out_of_memory!("the list's vertices could not be stored"))
        };
        Ok(Command::Baked(Box::new(Self {
            vertices: store(bytemuck::cast_slice(&batch.vertices))?,
            indices: store(bytemuck::cast_slice(&batch.indices))?,
            layout: batch.layout(),
            last_values: Slot::each(set).map(|slot| (slot, batch.current[slot.index()])).collect(),
            runs: batch.runs,
        })))
    }
}

/// A batch, and the slots that its commands have set. The others take whatever value is current at each replay.
#[derive(Default)]
struct Baker {
    batch: Batch,
    known: u64,
    /// Even one without vertices must stay, for the error that it raises inside another `glBegin`.
    has_primitive: bool,
}

/// The commands from the start that give one whole primitive: attributes, `glBegin`, vertex data, `glEnd`.
fn whole_primitive<C>(commands: &[Command<C>]) -> Option<&[Command<C>]> {
    // Between primitives, attribute 0 is no vertex, and a material is better left a uniform.
    let may_lead = |command: &Command<C>| match command {
        Command::Attribute(slot, _) => *slot != Slot::GENERIC0 && !slot.is_material(),
        Command::Vertex(_)
        | Command::Begin(_)
        | Command::End
        | Command::Baked(_)
        | Command::Call(_)
        | Command::CallAnywhere(_) => false,
    };
    let begin = commands.iter().take(Slot::COUNT).position(|command| !may_lead(command))?;
    let Command::Begin(_) = commands[begin] else { return None };
    let body = commands[begin + 1..]
        .iter()
        .position(|command| !matches!(command, Command::Attribute(..) | Command::Vertex(_)))?;
    matches!(commands[begin + 1 + body], Command::End).then(|| &commands[..begin + body + 2])
}

impl Baker {
    /// False if the primitive first sets a slot after there are vertices, whose value for it is not known here.
    fn accepts<C>(&self, primitive: &[Command<C>]) -> bool {
        let (mut known, mut has_vertices) = (self.known, self.batch.vertex_count() > 0);
        for command in primitive {
            match command {
                Command::Vertex(_) | Command::Attribute(Slot::GENERIC0, _) => has_vertices = true,
                Command::Attribute(slot, _) if has_vertices && known & slot.bit() == 0 => return false,
                Command::Attribute(slot, _) => known |= slot.bit(),
                Command::Begin(_) | Command::End | Command::Baked(_) | Command::Call(_) | Command::CallAnywhere(_) => {}
            }
        }
        true
    }

    fn add<C>(&mut self, primitive: &[Command<C>]) -> Result<()> {
        self.has_primitive = true;
        for command in primitive {
            match *command {
                Command::Vertex(position) | Command::Attribute(Slot::GENERIC0, position) => {
                    self.batch.push_vertex(position)
                }
                Command::Attribute(slot, value) => {
                    self.known |= slot.bit();
                    self.batch.set(slot, value);
                }
                Command::Begin(topology) => self.batch.begin(topology),
                Command::End | Command::Baked(_) | Command::Call(_) | Command::CallAnywhere(_) => self.batch.end()?,
            }
        }
        Ok(())
    }

    fn finish<C>(&mut self, output: &mut Vec<Command<C>>) -> Result<()> {
        if !self.has_primitive {
            return Ok(());
        }
        let Self { batch, known, .. } = std::mem::take(self);
        append(output, Baked::command(batch, known)?)
    }
}

pub fn bake<C>(commands: Vec<Command<C>>) -> Result<Vec<Command<C>>> {
    let (mut output, mut baker) = (Vec::new(), Baker::default());
    let mut rest = commands.into_iter();
    let mut is_inside_begin = false;
    while !rest.as_slice().is_empty() {
        let primitive = whole_primitive(rest.as_slice()).filter(|_| !is_inside_begin);
        if primitive.is_none_or(|primitive| !baker.accepts(primitive)) {
            baker.finish(&mut output)?;
        }
        let length = primitive.map_or(1, <[Command<C>]>::len);
        match primitive.filter(|primitive| baker.accepts(primitive)) {
            Some(primitive) => {
                baker.add(primitive)?;
                rest.nth(length - 1);
            }
            None => {
                for command in rest.by_ref().take(length) {
                    if matches!(command, Command::Begin(_) | Command::End) {
                        is_inside_begin = matches!(command, Command::Begin(_));
                    }
                    append(&mut output, command)?;
                }
            }
        }
    }
    baker.finish(&mut output)?;
    Ok(output)
}

#[cfg(test)]
mod tests {
    use tepui_raster::Topology;

    use super::{Command, Slot, bake};

    fn point(before: Option<Slot>, after: Option<Slot>) -> impl Iterator<Item = Command<()>> {
        let set = |slot: Option<Slot>| slot.map(|slot| Command::Attribute(slot, [9; 4]));
        let vertex = || Some(Command::Vertex([0; 4]));
        [set(before), Some(Command::Begin(Topology::Points)), vertex(), set(after), vertex(), Some(Command::End)]
            .into_iter()
            .flatten()
    }

    #[test]
    fn consecutive_primitives_become_one_draw() {
        let baked = bake((0..5).flat_map(|_| point(Some(Slot::COLOR), None)).collect()).unwrap();
        assert!(matches!(&baked[..], [Command::Baked(only)] if only.runs.len() == 1 && only.runs[0].count == 10));
    }

    #[test]
    fn vertices_that_take_the_colour_current_at_replay_are_kept_from_those_that_set_it() {
        assert_eq!(bake(point(None, None).chain(point(Some(Slot::COLOR), None)).collect()).unwrap().len(), 2);
        let mixed = bake(point(None, Some(Slot::COLOR)).collect()).unwrap();
        assert!(!mixed.iter().any(|command| matches!(command, Command::Baked(_))));
    }
}
