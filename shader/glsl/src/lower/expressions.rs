//! Expressions and calls.

use smallvec::smallvec;
use tepui_ir::{Builder, Value};

use super::places::{Place, Store};
use super::{Frame, Lowerer, Values};
use crate::link::Callee;
use crate::log::{Result, refuse};
use crate::tree::{Binary, Direction, ExpressionId, FunctionId, Kind, Statement, Storage, VariableId};
use crate::types::{Basic, Type};

impl<'l> Lowerer<'l> {
    pub(super) fn variable(&self, id: VariableId) -> Place {
        let variable = &self.frame.unit[id];
        let place = match (variable.constant(), self.stage) {
            (Some(value), _) => return Place::new(Store::Constants(value.clone()), variable.ty.clone()),
            (None, Some(stage)) if variable.storage != Storage::Local => {
                self.globals[stage.global_indices[self.frame.unit_index][&id]].as_ref()
            }
            _ => self.frame.locals.get(&id),
        };
        place.cloned().unwrap_or_else(|| Place::new(Store::Nowhere, variable.sized_type()))
    }

    pub(super) fn place(&mut self, id: ExpressionId) -> Result<Place> {
        let expression = &self.frame.unit[id];
        self.nested(|lowerer| {
            Ok(match expression.kind {
                Kind::Variable(variable) => lowerer.variable(variable),
                Kind::Field(base, field) => lowerer.place(base)?.field(field),
                Kind::Swizzle(base, swizzle) => lowerer.place(base)?.swizzled(swizzle, expression.ty.clone()),
                Kind::Index(base, index) => {
                    let (base, index) = (lowerer.place(base)?, lowerer.scalar(index)?);
                    lowerer.element(base, index)
                }
                _ => Place::of_values(&lowerer.value(id)?, expression.ty.clone()),
            })
        })
    }

    pub(super) fn scalar(&mut self, id: ExpressionId) -> Result<Value> {
        Ok(self.value(id)?[0])
    }

    pub(super) fn values(&mut self, ids: &[ExpressionId]) -> Result<Vec<Values>> {
        ids.iter().map(|&id| self.value(id)).collect()
    }

    pub(super) fn value(&mut self, id: ExpressionId) -> Result<Values> {
        self.nested(|lowerer| lowerer.compute(id))
    }

    fn compute(&mut self, id: ExpressionId) -> Result<Values> {
        let unit = self.frame.unit;
        let ty = &unit[id].ty;
        match unit[id].kind {
            Kind::Literal(bits) => Ok(smallvec![self.builder.constant(bits)]),
            Kind::Variable(_) | Kind::Field(..) | Kind::Swizzle(..) | Kind::Index(..) => {
                let place = self.place(id)?;
                self.load(&place)
            }
            Kind::Unary(operator, operand) => self.value(operand).map(|operand| self.unary(operator, &operand, ty)),
            Kind::Binary(operator @ (Binary::And | Binary::Or), left, right) if unit[right].needs_branch => {
                self.short_circuit(operator, left, right)
            }
            Kind::Binary(operator, left, right) => {
                let (a, b) = (self.value(left)?, self.value(right)?);
                Ok(self.binary(operator, (&a, &unit[left].ty), (&b, &unit[right].ty)))
            }
            Kind::Conditional(test, yes, no) => self.conditional(test, yes, no),
            Kind::Assign { target, operator, value, yields_old } => self.assign(target, operator, value, yields_old),
            Kind::Sequence(first, second) => self.place(first).and_then(|_| self.value(second)),
            Kind::Construct(ref arguments) => self.construct(ty, arguments),
            Kind::Call(function, ref arguments) => self.call(function, arguments),
            Kind::Builtin(operation, ref arguments) => self.builtin(operation, arguments, ty),
            Kind::Texture(lookup, ref arguments) => self.texture(lookup, arguments, ty),
        }
    }

    fn short_circuit(&mut self, operator: Binary, left: ExpressionId, right: ExpressionId) -> Result<Values> {
        let left = self.scalar(left)?;
        let result = self.builder.variable(left);
        let undecided = if operator == Binary::And { left } else { self.builder.not(left) };
        self.when(undecided, |lowerer| lowerer.scalar(right).map(|right| lowerer.builder.set(result, right)))?;
        Ok(smallvec![self.builder.get(result)])
    }

    fn conditional(&mut self, test: ExpressionId, yes: ExpressionId, no: ExpressionId) -> Result<Values> {
        let (unit, test) = (self.frame.unit, self.scalar(test)?);
        if let Some(known) = self.builder.constant_of(test) {
            return self.value(if known != 0 { yes } else { no });
        }
        if !unit[yes].needs_branch && !unit[no].needs_branch {
            let (yes, no) = (self.value(yes)?, self.value(no)?);
            return Ok(yes.iter().zip(no).map(|(&yes, no)| self.builder.select(test, yes, no)).collect());
        }
        let result = self.allocate(unit[yes].ty.clone(), false, None)?;
        for (lanes, branch) in [(test, yes), (self.builder.not(test), no)] {
            self.when(lanes, |lowerer| lowerer.value(branch).and_then(|value| lowerer.store(&result, &value)))?;
        }
        self.load(&result)
    }

    fn assign(
        &mut self,
        target: ExpressionId,
        operator: Option<Binary>,
        value: ExpressionId,
        yields_old: bool,
    ) -> Result<Values> {
        let place = self.place(target)?;
        let given = self.value(value)?;
        let Some(operator) = operator else { return self.store(&place, &given).map(|()| given) };
        let old = self.load(&place)?;
        let new = self.binary(operator, (&old, &place.ty), (&given, &self.frame.unit[value].ty));
        self.store(&place, &new)?;
        Ok(if yields_old { old } else { new })
    }

    /// Converts each component, where both types are made of one kind of scalar.
    fn convert_all(&mut self, values: Values, from: &Type, to: &Type) -> Values {
        match from.scalar().zip(to.scalar()) {
            Some((from, to)) => values.into_iter().map(|value| self.convert(value, from, to)).collect(),
            None => values,
        }
    }

    fn construct(&mut self, ty: &Type, arguments: &[ExpressionId]) -> Result<Values> {
        let unit = self.frame.unit;
        let mut given = Values::new();
        for &argument in arguments {
            let values = self.value(argument)?;
            given.extend(self.convert_all(values, &unit[argument].ty, ty));
        }
        let Some(made) = ty.basic() else { return Ok(given) };
        let source = unit[arguments[0]].ty.basic().filter(|source| source.is_matrix() && made.is_matrix());
        let entry = |column: u8, row: u8| match source {
            Some(Basic { columns, rows, .. }) if column < columns && row < rows => {
                given[usize::from(column * rows + row)]
            }
            Some(_) if column == row => Builder::ONE,
            None if given.len() > 1 => given[usize::from(column * made.rows + row)],
            None if column == row || !made.is_matrix() => given[0],
            _ => Builder::ZERO,
        };
        Ok((0..made.columns * made.rows).map(|n| entry(n / made.rows, n % made.rows)).collect())
    }

    fn call(&mut self, function: FunctionId, arguments: &[ExpressionId]) -> Result<Values> {
        let unit = self.frame.unit;
        let Some(callee) = self.stage.and_then(|stage| stage.callees[self.frame.unit_index][function.0 as usize])
        else {
            refuse!("`{}` is called, but no {} shader defines it", unit[function].name, unit.language.stage);
        };
        let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
        for (index, (&argument, parameter)) in arguments.iter().zip(&unit[function].parameters).enumerate() {
            let place = self.place(argument)?;
            let input = match (parameter.direction, &place.store) {
                (Direction::Out, _) => Place::new(Store::Nowhere, parameter.ty.clone()),
                (_, Store::Variables(_) | Store::Array(_)) => {
                    Place::of_values(&self.load(&place)?, parameter.ty.clone())
                }
                // What cannot change needs no copy.
                _ => place.clone(),
            };
            inputs.push(input);
            outputs.extend((parameter.direction != Direction::In).then_some((index, place)));
        }
        let (result, parameters) = self.inline(callee, &inputs)?;
        for (index, target) in outputs {
            let values = self.load(&parameters[index])?;
            let values = self.convert_all(values, &parameters[index].ty, &target.ty);
            self.store(&target, &values)?;
        }
        Ok(result)
    }

    /// Gives the function's result and where its parameters ended up.
    pub(super) fn inline(&mut self, callee: Callee<'l>, arguments: &[Place]) -> Result<(Values, Vec<Place>)> {
        let unit = self.stage.map_or(self.frame.unit, |stage| stage.units[callee.unit]);
        let mut parameters = Vec::new();
        for (&id, argument) in callee.definition.parameters.iter().zip(arguments) {
            parameters.push(if unit[id].writes == 0 {
                argument.clone()
            } else {
                let values = self.load(argument)?;
                self.allocate(unit[id].ty.clone(), unit[id].indexed_dynamically, Some(&values))?
            });
        }
        let caller = std::mem::replace(&mut self.frame, Frame::new(unit, callee.unit));
        self.frame.locals.extend(callee.definition.parameters.iter().copied().zip(parameters.iter().cloned()));
        let (body, ty) = (&callee.definition.body, unit[callee.id].result.clone());
        let result = match body.split_last().map(|(&last, rest)| (&unit[last], rest)) {
            _ if callee.definition.returns_early => {
                let result = self.allocate(ty, false, None)?;
                self.frame.exit = Some((self.builder.begin_block(), result.clone()));
                self.statements(body)?;
                self.builder.end_block();
                self.load(&result)?
            }
            Some((&Statement::Return(Some(value)), rest)) => self.statements(rest).and_then(|()| self.value(value))?,
            _ => self.statements(body).map(|()| Values::new())?,
        };
        self.frame = caller;
        Ok((result, parameters))
    }
}
