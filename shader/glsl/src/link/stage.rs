//! Joins the shader objects of one stage: their global variables, their functions and their layout.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use tepui_ir::Slot;

use crate::builtins::variables::is_per_vertex;
use crate::language::{Language, Stage};
use crate::limits;
use crate::log::{Result, refuse};
use crate::program::Geometry;
use crate::tree::{Block, Builtin, Definition, FragCoordLayout, FunctionId, Storage, Unit, Uses, Variable, VariableId};
use crate::types::{Type, UNSIZED};

/// Where a global variable's value comes from or goes to.
#[derive(Clone, Debug)]
pub(crate) enum Binding {
    /// Private, built in, or not used.
    None,
    /// The first word in the default block.
    Uniform(u32),
    Buffer(Arc<BufferMember>),
    Varying(Slot),
    Attribute(u32),
    Color {
        location: u32,
        index: u32,
    },
}

#[derive(Debug)]
pub(crate) struct BufferMember {
    /// The first of the program's blocks that it is in; an array of blocks has several.
    pub block: usize,
    /// The word that holds each component, in one block.
    pub words: Vec<u32>,
}

pub(crate) struct Global<'u> {
    /// The declarations of all objects merged, with every array sized.
    pub variable: Variable,
    pub block: Option<&'u Block>,
    /// Code that `main` can reach names it.
    pub active: bool,
    pub binding: Binding,
}

impl Global<'_> {
    /// The name by which GL knows it.
    pub fn qualified_name(&self) -> String {
        match self.block.filter(|block| block.instance.is_some() && self.variable.builtin.is_none()) {
            Some(block) => format!("{}.{}", block.name, self.variable.name),
            None => self.variable.name.to_string(),
        }
    }
}

/// A function's definition, and the index of the object that has it.
#[derive(Clone, Copy)]
pub(crate) struct Callee<'u> {
    pub unit: usize,
    pub id: FunctionId,
    pub definition: &'u Definition,
}

pub(crate) struct LinkedStage<'u> {
    /// That of the object with the highest version.
    pub language: Language,
    pub units: Vec<&'u Unit>,
    pub globals: Vec<Global<'u>>,
    /// For each object, the index in `globals` of each of its global variables.
    pub global_indices: Vec<FxHashMap<VariableId, usize>>,
    /// For each object, what each of its functions resolves to.
    pub callees: Vec<Vec<Option<Callee<'u>>>>,
    pub main: Callee<'u>,
    /// The first declaration of each block.
    pub blocks: Vec<(&'u Unit, &'u Block)>,
    pub geometry: Option<Geometry>,
    pub frag_coord: FragCoordLayout,
    pub next_slot: Slot,
}

impl<'u> LinkedStage<'u> {
    pub fn new(units: Vec<&'u Unit>) -> Result<Self> {
        let language = units
            .iter()
            .map(|unit| unit.language)
            .fold(units[0].language, |a, b| if b.version > a.version { b } else { a });
        let (callees, main) = resolve_functions(&units)?;
        let mut stage = Self {
            language,
            globals: Vec::new(),
            global_indices: Vec::new(),
            callees,
            main,
            blocks: Vec::new(),
            geometry: if language.stage == Stage::Geometry { Some(geometry_layout(&units)?) } else { None },
            frag_coord: frag_coord_layout(&units)?,
            next_slot: Slot::GENERIC,
            units,
        };
        stage.merge_blocks()?;
        stage.merge_globals()?;
        stage.size_arrays()?;
        stage.mark_active();
        stage.check_outputs()?;
        Ok(stage)
    }

    pub fn variables(&self, storage: Storage) -> impl Iterator<Item = &Global<'u>> {
        self.globals.iter().filter(move |global| global.variable.storage == storage)
    }

    pub fn builtin(&self, builtin: Builtin, storage: Storage) -> Option<&Variable> {
        self.variables(storage).map(|global| &global.variable).find(|variable| variable.builtin == Some(builtin))
    }

    pub fn writes(&self, builtin: Builtin) -> bool {
        self.builtin(builtin, Storage::Output).is_some_and(|variable| variable.writes > 0)
    }

    fn merge_blocks(&mut self) -> Result<()> {
        for &unit in &self.units {
            for block in &unit.blocks {
                let same = |known: &&(_, &Block)| known.1.name == block.name && known.1.storage == block.storage;
                let Some(&known) = self.blocks.iter().find(same) else {
                    self.blocks.push((unit, block));
                    continue;
                };
                let same_instance = match block.storage {
                    Storage::Uniform => known.1.instance.is_some() == block.instance.is_some(),
                    Storage::Local | Storage::Global | Storage::Input | Storage::Output => {
                        known.1.instance == block.instance
                    }
                };
                let implicit = is_implicit(known) && is_implicit((unit, block));
                let lengths_agree = lengths_agree(known.1.length, block.length);
                let same = same_instance && lengths_agree && super::blocks::same_members(known, (unit, block));
                if !implicit && !same {
                    refuse!(
                        "the block `{}` is declared differently in two {} shaders",
                        block.name,
                        self.language.stage
                    );
                }
            }
        }
        let redeclares = |block: &Block| block.storage == Storage::Output && &*block.name == "gl_PerVertex";
        let loose =
            |v: &Variable| v.storage == Storage::Output && v.block.is_none() && v.builtin.is_some_and(is_per_vertex);
        if self.blocks.iter().any(|known| redeclares(known.1))
            && self.units.iter().any(|unit| unit.variables.iter().any(loose))
        {
            refuse!("every {} shader that uses `gl_PerVertex` must redeclare it, if one does", self.language.stage);
        }
        Ok(())
    }

    fn merge_globals(&mut self) -> Result<()> {
        let mut by_name = FxHashMap::default();
        for &unit in &self.units {
            let mut indices = FxHashMap::default();
            for (id, variable) in
                (0..).map(VariableId).zip(&unit.variables).filter(|(_, v)| v.storage != Storage::Local)
            {
                let block = variable.block.map(|block| &unit[block]);
                let global = Global { variable: variable.clone(), block, active: false, binding: Binding::None };
                let has_own_namespace =
                    variable.builtin.is_some() || block.is_some_and(|block| block.instance.is_some());
                let key = (global.qualified_name(), has_own_namespace.then_some(variable.storage as u8));
                let index = *by_name.entry(key).or_insert(self.globals.len());
                match self.globals.get_mut(index) {
                    Some(known) => merge(known, &global, &self.language)?,
                    None => self.globals.push(global),
                }
                indices.insert(id, index);
            }
            self.global_indices.push(indices);
        }
        Ok(())
    }

    fn size_arrays(&mut self) -> Result<()> {
        for Global { variable, .. } in &mut self.globals {
            let per_vertex = variable.storage == Storage::Input && variable.ty.is_array();
            if let Some(vertices) = self.geometry.filter(|_| per_vertex).map(|geometry| geometry.input.vertices()) {
                if !lengths_agree(variable.ty.length(), Some(vertices)) {
                    refuse!(
                        "the input `{}` is `{}`, but the primitive has {vertices} vertices",
                        variable.name,
                        variable.ty
                    );
                }
                variable.ty = variable.ty.element().clone().array(vertices);
            }
            if variable.ty.length().is_some_and(|length| length != UNSIZED && length < variable.implied_lengths[0]) {
                refuse!(
                    "`{}` is `{}`, but is indexed at {}",
                    variable.name,
                    variable.ty,
                    variable.implied_lengths[0] - 1
                );
            }
            variable.ty = variable.sized_type();
            if variable.ty.components() > limits::TYPE_COMPONENTS {
                refuse!("`{}` has more than the limit of {} components", variable.name, limits::TYPE_COMPONENTS);
            }
        }
        Ok(())
    }

    fn mark_active(&mut self) {
        let mut pending: Vec<(usize, &Uses)> =
            self.units.iter().map(|unit| &unit.initializer_uses).enumerate().collect();
        pending.push((self.main.unit, &self.main.definition.uses));
        let mut reached = rustc_hash::FxHashSet::default();
        while let Some((unit, uses)) = pending.pop() {
            for variable in &uses.variables {
                self.globals[self.global_indices[unit][variable]].active = true;
            }
            for &function in &uses.functions {
                let Some(callee) = self.callees[unit][function.0 as usize] else { continue };
                if reached.insert((callee.unit, callee.id)) {
                    pending.push((callee.unit, &callee.definition.uses));
                }
            }
        }
    }

    fn check_outputs(&self) -> Result<()> {
        let stage = self.language.stage;
        if let Some(conflict) = conflicting_outputs(stage, self.globals.iter().map(|global| &global.variable)) {
            refuse!("{conflict}");
        }
        if self.writes(Builtin::ClipVertex) && self.writes(Builtin::ClipDistance) {
            refuse!("the {stage} shader writes both `gl_ClipVertex` and `gl_ClipDistance`");
        }
        Ok(())
    }
}

/// Whether this is a `gl_in` that the shader did not redeclare.
pub(super) fn is_implicit((unit, block): (&Unit, &Block)) -> bool {
    block.members.iter().all(|&member| unit[member].builtin.is_some() && !unit[member].redeclared)
}

pub(super) fn lengths_agree(first: Option<u32>, second: Option<u32>) -> bool {
    first == second || matches!((first, second), (Some(UNSIZED), Some(_)) | (Some(_), Some(UNSIZED)))
}

/// The type that two declarations give together, where one may leave an array's size open.
pub(super) fn common_type(first: &Type, second: &Type) -> Option<Type> {
    match (first, second) {
        (Type::Array(a, m), Type::Array(b, n)) if lengths_agree(Some(*m), Some(*n)) => {
            Some(common_type(a, b)?.array(*m.max(n)))
        }
        _ => (first == second).then(|| first.clone()),
    }
}

/// Merges another declaration of a variable, from the same stage or, for a uniform, from another.
pub(super) fn merge(known: &mut Global<'_>, other: &Global<'_>, language: &Language) -> Result<()> {
    // Programs for GLSL ES 1.00 often declare a uniform in a stage that does not use it, with another precision.
    let precision_matters =
        (language.version >= 300 || (known.variable.used && other.variable.used)) && known.block.is_none();
    let in_same_block = known.block.map(|block| &block.name) == other.block.map(|block| &block.name);
    let (known, other) = (&mut known.variable, &other.variable);
    let name = &other.name;
    let Some(ty) = common_type(&known.ty, &other.ty) else {
        refuse!("`{name}` is declared as both `{}` and `{}`", known.ty, other.ty)
    };
    let (own, theirs) = (&mut known.decorations, &other.decorations);
    let clash = |a: Option<u32>, b: Option<u32>| a.is_some() && b.is_some() && a != b;
    let both_declare = known.builtin.is_none() || (known.redeclared && other.redeclared);

    let differences = [
        ("storage qualifiers", known.storage != other.storage),
        ("blocks", !in_same_block && known.builtin.is_none()),
        ("locations", clash(own.location, theirs.location) || clash(own.index, theirs.index)),
        ("bindings", clash(own.binding, theirs.binding)),
        (
            "precisions",
            precision_matters && !(own.precision == theirs.precision && known.ty.has_precisions_of(&other.ty)),
        ),
        ("invariance", own.invariant != theirs.invariant && both_declare),
        ("interpolation", both_declare && (own.centroid, own.interpolation) != (theirs.centroid, theirs.interpolation)),
        (
            "initial values",
            known.initialized && other.initialized && (known.value.is_none() || known.value != other.value),
        ),
    ];
    if let Some((what, _)) = differences.iter().find(|difference| difference.1) {
        refuse!("`{name}` is declared twice, with different {what}");
    }
    own.location = own.location.or(theirs.location);
    own.index = own.index.or(theirs.index);
    own.binding = own.binding.or(theirs.binding);
    own.interpolation = own.interpolation.or(theirs.interpolation);
    own.invariant |= theirs.invariant;
    known.ty = ty;
    known.value = known.value.take().or(other.value.clone());
    known.implied_lengths = [0, 1].map(|depth| known.implied_lengths[depth].max(other.implied_lengths[depth]));
    known.initialized |= other.initialized;
    known.used |= other.used;
    known.whole_uses += other.whole_uses;
    known.elements_used = known.elements_used.max(other.elements_used);
    known.redeclared |= other.redeclared;
    known.indexed_dynamically |= other.indexed_dynamically;
    known.writes += other.writes;
    Ok(())
}

/// Names two kinds of fragment output that are both written, though they exclude each other.
pub(crate) fn conflicting_outputs<'v>(stage: Stage, variables: impl Iterator<Item = &'v Variable>) -> Option<String> {
    let kind = |variable: &Variable| match variable.builtin {
        Some(Builtin::FragColor | Builtin::SecondaryFragColor) => Some(0),
        Some(Builtin::FragData | Builtin::SecondaryFragData) => Some(1),
        Some(_) => None,
        None => Some(2),
    };
    let is_color =
        |v: &&Variable| stage == Stage::Fragment && v.storage == Storage::Output && v.writes > 0 && kind(v).is_some();
    let mut colors = variables.filter(is_color);
    let first = colors.next()?;
    let second = colors.find(|other| kind(other) != kind(first))?;
    Some(format!("a fragment shader cannot write both `{}` and `{}`", first.name, second.name))
}

/// A node that is on a cycle of this graph, given as each node's successors.
pub(crate) fn find_cycle(successors: &[Vec<usize>]) -> Option<usize> {
    #[derive(Clone, Copy, PartialEq)]
    enum Mark {
        New,
        OnPath,
        Done,
    }
    let mut marks = vec![Mark::New; successors.len()];
    let mut pending: Vec<_> = (0..successors.len()).map(|node| (node, false)).collect();
    while let Some((node, leaving)) = pending.pop() {
        match marks[node] {
            _ if leaving => marks[node] = Mark::Done,
            Mark::OnPath => return Some(node),
            Mark::Done => {}
            Mark::New => {
                marks[node] = Mark::OnPath;
                pending.push((node, true));
                pending.extend(successors[node].iter().map(|&next| (next, false)));
            }
        }
    }
    None
}

type Callees<'u> = Vec<Vec<Option<Callee<'u>>>>;

fn resolve_functions<'u>(units: &[&'u Unit]) -> Result<(Callees<'u>, Callee<'u>)> {
    let stage = units[0].language.stage;
    let mut defined: FxHashMap<&str, Vec<Callee<'u>>> = FxHashMap::default();
    let find = |defined: &FxHashMap<&str, Vec<Callee<'u>>>, wanted: &crate::tree::Function| {
        let types = || wanted.parameters.iter().map(|parameter| &parameter.ty);
        let matches = |callee: &&Callee<'u>| units[callee.unit][callee.id].parameters.iter().map(|p| &p.ty).eq(types());
        defined.get(&*wanted.name)?.iter().find(matches).copied()
    };
    for (index, unit) in units.iter().enumerate() {
        for (id, function) in (0..).map(FunctionId).zip(&unit.functions) {
            let Some(definition) = &function.definition else { continue };
            if find(&defined, function).is_some() {
                refuse!("`{}` is defined in two {stage} shaders", function.name);
            }
            defined.entry(&function.name).or_default().push(Callee { unit: index, id, definition });
        }
    }
    let resolve =
        |wanted| find(&defined, wanted).filter(|callee| units[callee.unit][callee.id].result == wanted.result);
    let callees: Callees<'u> = units.iter().map(|unit| unit.functions.iter().map(resolve).collect()).collect();
    let node = |callee: Callee<'_>| callees[..callee.unit].iter().map(Vec::len).sum::<usize>() + callee.id.0 as usize;
    let calls = |callee: &Option<Callee<'u>>| {
        let called = callee
            .iter()
            .flat_map(|c| c.definition.uses.functions.iter().filter_map(|id| callees[c.unit][id.0 as usize]));
        called.map(node).collect()
    };
    if let Some(index) = find_cycle(&callees.iter().flatten().map(calls).collect::<Vec<_>>())
        && let Some(function) = units.iter().flat_map(|unit| &unit.functions).nth(index)
    {
        refuse!("`{}` is recursive, which GLSL does not allow", function.name);
    }
    match defined.get("main") {
        Some(main) => Ok((callees, main[0])),
        None => refuse!("the {stage} shader has no `main`"),
    }
}

/// The value that all objects which give one agree on.
fn agreed<T: PartialEq>(mut given: impl Iterator<Item = T>, what: &str) -> Result<T> {
    let Some(first) = given.next() else { refuse!("the geometry shader does not declare its {what}") };
    if given.any(|other| other != first) {
        refuse!("the geometry shaders disagree on their {what}");
    }
    Ok(first)
}

fn geometry_layout(units: &[&Unit]) -> Result<Geometry> {
    Ok(Geometry {
        input: agreed(units.iter().filter_map(|unit| unit.layout.input), "input primitive")?,
        output: agreed(units.iter().filter_map(|unit| unit.layout.output), "output primitive")?,
        max_vertices: agreed(units.iter().filter_map(|unit| unit.layout.max_vertices), "`max_vertices`")?,
    })
}

fn frag_coord_layout(units: &[&Unit]) -> Result<FragCoordLayout> {
    let mentions = |unit: &&&Unit| unit.variables.iter().any(|variable| variable.builtin == Some(Builtin::FragCoord));
    let mut layouts = units.iter().filter(mentions).map(|unit| unit.layout.frag_coord);
    let first = layouts.next().flatten();
    if layouts.any(|other| other != first) {
        refuse!("every fragment shader that uses `gl_FragCoord` must redeclare it alike");
    }
    Ok(first.unwrap_or_default())
}
