//! Interface blocks, `gl_PerVertex` among them.

use super::qualifiers::{Qualifiers, StorageWord};
use super::variables::Declarator;
use super::{Checker, Identifier, Symbol};
use crate::builtins::variables::{is_per_vertex, per_vertex};
use crate::language::{NEVER, Since, Stage, since};
use crate::limits;
use crate::log::{Location, Result, fail, require};
use crate::tree::{Block, BlockId, ExpressionId, Packing, Storage, Variable, VariableId};
use crate::types::{Type, UNSIZED};

const PER_VERTEX: &str = "gl_PerVertex";

impl<'a> Checker<'a> {
    /// `instance` is the name after the closing brace, with its array length.
    pub fn declare_block(
        &mut self,
        qualifiers: &Qualifiers,
        name: Identifier<'a>,
        members: Vec<Declarator<'a>>,
        instance: Option<(Identifier<'a>, Option<u32>)>,
    ) -> Result<()> {
        let at = name.at;
        let storage = self.block_storage(qualifiers, instance.is_some(), at)?;
        let mut length = instance.and_then(|instance| instance.1);
        if storage == Storage::Input && self.language.stage == Stage::Geometry {
            length = Some(self.input_length(length, name)?);
        } else {
            let may_lack_size = !self.language.es && storage != Storage::Uniform;
            require!(length != Some(UNSIZED) || may_lack_size, at, "an array of blocks needs a size");
        }
        let (binding, bindings) = (qualifiers.layout.binding, limits::UNIFORM_BUFFER_BINDINGS);
        let fits = binding.is_none_or(|first| first.saturating_add(length.unwrap_or(1)) <= bindings);
        require!(fits, at, "uniform buffer bindings must be below {bindings}");
        if name.text == PER_VERTEX {
            self.check_per_vertex(storage, instance.map(|instance| instance.0.text), at)?;
        } else if !matches!(self.scopes.find(name.text), Some(Symbol::BlockName)) {
            self.declare(name, Symbol::BlockName)?;
        }
        require!(self.find_block(name.text, storage).is_none(), at, "the block `{}` is already declared", name.text);
        require!(
            self.unit.blocks.len() < limits::SIBLINGS,
            at,
            "there are more than the limit of {} blocks",
            limits::SIBLINGS
        );
        let id = self.unit.add(Block {
            name: name.text.into(),
            instance: instance.map(|instance| instance.0.text.into()),
            storage,
            length,
            members: Vec::new(),
            packing: qualifiers.layout.packing.or(self.uniform_defaults.packing).unwrap_or_default(),
            binding,
        });
        for member in members {
            self.declare_member(id, qualifiers, member)?;
        }
        match instance {
            Some((instance, _)) if name.text == PER_VERTEX => self.scopes.insert(instance.text, Symbol::Instance(id)),
            Some((instance, _)) => self.declare(instance, Symbol::Instance(id))?,
            None => {}
        }
        Ok(())
    }

    fn block_storage(&self, qualifiers: &Qualifiers, named: bool, at: Location) -> Result<Storage> {
        let storage = self.storage(qualifiers, at)?;
        match qualifiers.storage {
            Some(StorageWord::Uniform) => {
                self.require_feature(Since::UNIFORM_BLOCKS, "a uniform block", at)?;
                qualifiers.layout.allow_only(&["packing", "matrix order", "binding"], "a uniform block", at)?;
            }
            Some(StorageWord::In | StorageWord::Out) => {
                self.require_feature(since(150, NEVER), "an input or output block", at)?;
                require!(self.is_varying(storage), at, "vertex inputs and fragment outputs cannot be blocks");
                qualifiers.layout.allow_only(&[], "an input or output block", at)?;
            }
            _ => fail!(at, "a block must be `uniform`, `in` or `out`"),
        }
        if named {
            self.require_feature(since(150, 300), "a block's instance name", at)?;
        }
        let plain = !qualifiers.invariant && !qualifiers.has_interpolation_words() && qualifiers.precision.is_none();
        require!(plain, at, "a block takes only storage and layout qualifiers");
        Ok(storage)
    }

    fn declare_member(&mut self, id: BlockId, block_qualifiers: &Qualifiers, member: Declarator<'a>) -> Result<()> {
        let Declarator { qualifiers, name: name @ Identifier { text, at }, ref ty } = member;
        let Block { storage, length, .. } = self.unit[id];
        let agrees =
            !qualifiers.constant && qualifiers.storage.is_none_or(|word| Some(word) == block_qualifiers.storage);
        require!(agrees, at, "the storage qualifier of `{text}` must be that of its block");
        require!(!ty.contains_sampler(), at, "a block cannot hold a sampler");
        require!(!(ty.is_unsized() && self.language.es), at, "the array `{text}` needs a size");
        require!(self.find_member(id, text).is_none(), at, "the block already has a member `{text}`");
        qualifiers.layout.allow_only(
            if storage == Storage::Uniform { &["matrix order"] } else { &[] },
            "a block's member",
            at,
        )?;
        let built_in = &*self.unit[id].name == PER_VERTEX;
        let mut variable = match per_vertex(storage, &self.language).find(|known| built_in && &*known.name == text) {
            Some(known) => known,
            None if built_in => fail!(at, "`{text}` is not a member of `{PER_VERTEX}`"),
            None => Variable::new(text.into(), ty.clone(), storage),
        };
        variable.block = Some(id);
        variable.redeclared = built_in;
        variable.decorations = self.decorations(&member, storage)?;
        let orders = [qualifiers.layout.row_major, block_qualifiers.layout.row_major, self.uniform_defaults.row_major];
        variable.decorations.row_major =
            storage == Storage::Uniform && orders.into_iter().flatten().next() == Some(true);
        let needs_length = variable.ty.is_unsized();
        require!(needs_length || variable.ty == *ty, at, "`{text}` must be `{}`", variable.ty);
        let variable = self.unit.add(variable);
        if needs_length {
            self.give_length(variable, ty, name)?;
        }
        if let Some(length) = length {
            self.unit[variable].ty = ty.clone().array(length);
            self.check_size(&self.unit[variable].ty, at)?;
        }
        self.unit[id].members.push(variable);
        match (built_in, self.unit[id].instance.is_some()) {
            (true, true) => Ok(()),
            (true, false) => {
                self.builtins.insert(text, variable);
                Ok(())
            }
            (false, true) => self.check_new_name(name),
            (false, false) => self.declare(name, Symbol::Variable(variable)),
        }
    }

    fn find_block(&self, name: &str, storage: Storage) -> Option<BlockId> {
        let position = self.unit.blocks.iter().position(|block| &*block.name == name && block.storage == storage);
        position.map(|index| BlockId(index as u32))
    }

    fn find_member(&self, block: BlockId, name: &str) -> Option<VariableId> {
        self.unit[block].members.iter().copied().find(|&member| &*self.unit[member].name == name)
    }

    fn check_per_vertex(&mut self, storage: Storage, instance: Option<&str>, at: Location) -> Result<()> {
        match (storage, self.language.stage) {
            (Storage::Input, Stage::Geometry) => {
                require!(instance == Some("gl_in"), at, "the input `{PER_VERTEX}` must be named `gl_in[]`");
            }
            (Storage::Output, _) => {
                require!(instance.is_none(), at, "the output `{PER_VERTEX}` takes no instance name")
            }
            (_, stage) => fail!(at, "there is no such `{PER_VERTEX}` in a {stage} shader"),
        }
        let mentioned =
            self.unit.variables.iter().any(|v| v.storage == storage && v.builtin.is_some_and(is_per_vertex));
        require!(!mentioned, at, "`{PER_VERTEX}` must be redeclared once, before its members are mentioned");
        Ok(())
    }

    pub(super) fn is_left_out_of_per_vertex(&self, variable: &Variable) -> bool {
        variable.builtin.is_some_and(is_per_vertex) && self.find_block(PER_VERTEX, variable.storage).is_some()
    }

    /// The block that `name` is an instance of. `gl_in` is made on first mention.
    pub fn instance(&mut self, name: &str) -> Option<BlockId> {
        match self.scopes.find(name) {
            Some(Symbol::Instance(id)) => Some(*id),
            None if name == "gl_in" && self.language.stage == Stage::Geometry => {
                self.find_block(PER_VERTEX, Storage::Input).or_else(|| Some(self.make_gl_in()))
            }
            _ => None,
        }
    }

    fn make_gl_in(&mut self) -> BlockId {
        let length = self.unit.layout.input.map_or(UNSIZED, |primitive| primitive.vertices());
        let id = self.unit.add(Block {
            name: PER_VERTEX.into(),
            instance: Some("gl_in".into()),
            storage: Storage::Input,
            length: Some(length),
            members: Vec::new(),
            packing: Packing::default(),
            binding: None,
        });
        for member in per_vertex(Storage::Input, &self.language) {
            let member =
                self.unit.add(Variable { ty: Type::clone(&member.ty).array(length), block: Some(id), ..member });
            self.unit[id].members.push(member);
        }
        id
    }

    /// `instance.name` or `instance[element].name`.
    pub fn member(&mut self, id: BlockId, element: Option<ExpressionId>, name: Identifier<'_>) -> Result<ExpressionId> {
        let (block, Identifier { text, at }) = (&self.unit[id], name);
        let Some(member) = self.find_member(id, text) else {
            fail!(at, "the block `{}` has no member `{text}`", block.name)
        };
        match (element, block.length) {
            (None, None) => self.use_variable(member, at),
            (Some(element), Some(_)) => {
                let allowed = block.storage != Storage::Uniform || self.unit[element].constant;
                require!(allowed, at, "an array of uniform blocks can only be indexed by constants");
                let members = self.use_variable(member, at)?;
                self.index(members, element, at)
            }
            (None, Some(_)) => fail!(at, "`{}` is an array of blocks and needs an index", block.name),
            (Some(_), None) => fail!(at, "`{}` is not an array of blocks", block.name),
        }
    }
}
