//! Statements, and the unrolling of loops.

use tepui_ir::{Builder, Label, Op, Value};

use super::Lowerer;
use super::places::Place;
use crate::limits;
use crate::log::{Result, refuse};
use crate::tree::{Case, ExpressionId, Kind, Loop, Statement, StatementId, Storage, VariableId};

impl Lowerer<'_> {
    pub(super) fn statements(&mut self, statements: &[StatementId]) -> Result<()> {
        statements.iter().try_for_each(|&statement| self.statement(statement))
    }

    fn statement(&mut self, id: StatementId) -> Result<()> {
        if self.builder.is_unreachable() {
            return Ok(());
        }
        self.nested(|lowerer| match lowerer.frame.unit[id] {
            Statement::Expression(expression) => lowerer.place(expression).map(drop),
            Statement::Declare(variable, initializer) => lowerer.declare(variable, initializer),
            Statement::Block(ref statements) => lowerer.statements(statements),
            Statement::If(test, yes, no) => lowerer.branch(test, yes, no),
            Statement::Loop(ref repeated) => lowerer.repeat(repeated),
            Statement::Switch(selector, ref cases) => lowerer.switch(selector, cases),
            Statement::Return(value) => lowerer.leave_function(value),
            ref jump => {
                match (jump, lowerer.frame.break_label, lowerer.frame.continue_label) {
                    (Statement::Break, Some(label), _) | (Statement::Continue, _, Some(label)) => {
                        lowerer.builder.exit(label)
                    }
                    _ => lowerer.builder.discard_if(Builder::TRUE),
                }
                Ok(())
            }
        })
    }

    /// Lowers code that runs if `condition` holds.
    pub(super) fn when(&mut self, condition: Value, lower: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        match self.builder.constant_of(condition) {
            Some(0) => Ok(()),
            Some(_) => lower(self),
            None => {
                self.builder.begin_if(condition);
                lower(self).map(|()| self.builder.end_if())
            }
        }
    }

    fn branch(&mut self, test: ExpressionId, yes: StatementId, no: Option<StatementId>) -> Result<()> {
        let test = self.scalar(test)?;
        self.when(test, |lowerer| lowerer.statement(yes))?;
        let Some(no) = no else { return Ok(()) };
        let otherwise = self.builder.not(test);
        self.when(otherwise, |lowerer| lowerer.statement(no))
    }

    fn declare(&mut self, id: VariableId, initializer: Option<ExpressionId>) -> Result<()> {
        let variable = &self.frame.unit[id];
        let initial = initializer.map(|value| self.value(value)).transpose()?;
        if variable.storage != Storage::Local || self.frame.hoisted.contains(&id) {
            return initial.map_or(Ok(()), |initial| self.store(&self.variable(id), &initial));
        }
        let place = match initial {
            Some(initial) if variable.writes == 0 => Place::of_values(&initial, variable.sized_type()),
            _ => self.allocate(variable.sized_type(), variable.indexed_dynamically, initial.as_deref())?,
        };
        self.frame.locals.insert(id, place);
        Ok(())
    }

    fn leave_function(&mut self, value: Option<ExpressionId>) -> Result<()> {
        let Some((label, result)) = self.frame.exit.clone() else { return Ok(()) };
        if let Some(value) = value {
            let value = self.value(value)?;
            self.store(&result, &value)?;
        }
        self.builder.exit(label);
        Ok(())
    }

    fn switch(&mut self, selector: ExpressionId, cases: &[Case]) -> Result<()> {
        let selector = self.scalar(selector)?;
        self.hoist_declarations(cases)?;
        let mut matches_any = |labels: &mut dyn Iterator<Item = &u32>| {
            labels.fold(Builder::FALSE, |any, &label| {
                let equal = self.builder.with_bits(Op::IntEqual, selector, label);
                self.builder.or(any, equal)
            })
        };
        let labelled = matches_any(&mut cases.iter().flat_map(|case| &case.labels));
        let starts: Vec<_> = cases.iter().map(|case| matches_any(&mut case.labels.iter())).collect();
        let unlabelled = self.builder.not(labelled);
        let outer = self.frame.break_label.replace(self.builder.begin_block());
        let mut entered = Builder::FALSE;
        for (case, start) in cases.iter().zip(starts) {
            entered = self.builder.or(entered, start);
            if case.default {
                entered = self.builder.or(entered, unlabelled);
            }
            self.when(entered, |lowerer| lowerer.statements(&case.body))?;
        }
        self.builder.end_block();
        self.frame.break_label = outer;
        Ok(())
    }

    /// A variable declared under one label is in scope under the next, so it must outlast the first one's branch.
    fn hoist_declarations(&mut self, cases: &[Case]) -> Result<()> {
        let unit = self.frame.unit;
        for &statement in cases.iter().flat_map(|case| &case.body) {
            let Statement::Block(parts) = &unit[statement] else { continue };
            for &part in parts {
                let Statement::Declare(id, _) = unit[part] else { break };
                let place = self.allocate(unit[id].sized_type(), unit[id].indexed_dynamically, None)?;
                self.frame.locals.insert(id, place);
                self.frame.hoisted.insert(id);
            }
        }
        Ok(())
    }

    fn repeat(&mut self, repeated: &Loop) -> Result<()> {
        let outer = (self.frame.break_label, self.frame.continue_label);
        match repeated.counter.map(|counter| self.counter_values(repeated, counter)).transpose()?.flatten() {
            Some((counter, values)) => self.unroll(repeated, counter, &values)?,
            None => {
                let first_test = repeated.condition.filter(|_| repeated.tests_first);
                let enters = first_test.map_or(Ok(Builder::TRUE), |test| self.scalar(test))?;
                self.when(enters, |lowerer| lowerer.run_time_loop(repeated))?;
            }
        }
        (self.frame.break_label, self.frame.continue_label) = outer;
        Ok(())
    }

    fn run_time_loop(&mut self, repeated: &Loop) -> Result<()> {
        if self.loops >= limits::REGION_DEPTH {
            refuse!("with its calls inlined, the shader nests loops deeper than the limit of {}", limits::REGION_DEPTH);
        }
        self.loops += 1;
        let label = self.builder.begin_loop();
        self.loop_body(repeated, Some(label))?;
        repeated.step.map(|step| self.place(step)).transpose()?;
        if let Some(condition) = repeated.condition {
            let again = self.scalar(condition)?;
            let done = self.builder.not(again);
            self.builder.exit_if(label, done);
        }
        self.builder.end_loop();
        self.loops -= 1;
        Ok(())
    }

    fn loop_body(&mut self, repeated: &Loop, break_label: Option<Label>) -> Result<()> {
        self.frame.break_label = break_label;
        self.frame.continue_label = repeated.continues.then(|| self.builder.begin_block());
        self.statement(repeated.body)?;
        if repeated.continues {
            self.builder.end_block();
        }
        Ok(())
    }

    /// The counter's value on each turn and after the last, if they are few and known.
    fn counter_values(&mut self, repeated: &Loop, counter: VariableId) -> Result<Option<(VariableId, Vec<Value>)>> {
        let unit = self.frame.unit;
        let Some((condition, step)) = repeated.condition.zip(repeated.step) else { return Ok(None) };
        let Kind::Assign { operator, value: change, .. } = unit[step].kind else { return Ok(None) };
        if unit[condition].needs_branch || unit[change].needs_branch {
            return Ok(None);
        }
        let most_turns =
            if repeated.breaks { limits::UNROLLED_BREAKING_ITERATIONS } else { limits::UNROLLED_ITERATIONS };
        let most_turns = most_turns.min(limits::UNROLLED_SIZE / self.copies.saturating_mul(repeated.size).max(1));
        let place = self.variable(counter);
        let (mut current, reads) = (self.load(&place)?, self.mutable_reads);
        let mut values = Vec::new();
        let mut again = None;
        while values.len() <= most_turns as usize && self.builder.constant_of(current[0]).is_some() {
            values.push(current[0]);
            self.frame.locals.insert(counter, Place::of_values(&current, place.ty.clone()));
            let test = self.scalar(condition)?;
            again = self.builder.constant_of(test);
            if again != Some(u32::MAX) {
                break;
            }
            let by = self.value(change)?;
            current = operator
                .map_or(by.clone(), |operator| self.binary(operator, (&current, &place.ty), (&by, &unit[change].ty)));
        }
        self.frame.locals.insert(counter, place);
        Ok((again == Some(0) && reads == self.mutable_reads).then_some((counter, values)))
    }

    fn unroll(&mut self, repeated: &Loop, counter: VariableId, values: &[Value]) -> Result<()> {
        let (place, copies) = (self.variable(counter), self.copies);
        self.copies *= (values.len() as u32 - 1).max(1);
        let label = repeated.breaks.then(|| self.builder.begin_block());
        for turn in values.windows(2) {
            self.frame.locals.insert(counter, Place::of_values(&turn[..1], place.ty.clone()));
            self.loop_body(repeated, label)?;
            self.store(&place, &turn[1..])?;
        }
        if repeated.breaks {
            self.builder.end_block();
        }
        self.frame.locals.insert(counter, place);
        self.copies = copies;
        Ok(())
    }
}
