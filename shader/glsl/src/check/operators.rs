//! The types of operators and assignments.

use super::Checker;
use crate::language::Since;
use crate::log::{Location, Result, fail, require};
use crate::tree::{Binary, ExpressionId, Kind, Storage, Unary};
use crate::types::{Basic, Scalar, Type};

impl Binary {
    /// Each operator with its spelling and its precedence, higher binding tighter.
    pub const TABLE: [(&'static str, Binary, u8); 19] = [
        ("+", Binary::Add, 10),
        ("-", Binary::Subtract, 10),
        ("*", Binary::Multiply, 11),
        ("/", Binary::Divide, 11),
        ("%", Binary::Remainder, 11),
        ("<<", Binary::ShiftLeft, 9),
        (">>", Binary::ShiftRight, 9),
        ("&", Binary::BitAnd, 6),
        ("|", Binary::BitOr, 4),
        ("^", Binary::BitXor, 5),
        ("<", Binary::Less, 8),
        (">", Binary::Greater, 8),
        ("<=", Binary::LessEqual, 8),
        (">=", Binary::GreaterEqual, 8),
        ("==", Binary::Equal, 7),
        ("!=", Binary::NotEqual, 7),
        ("&&", Binary::And, 3),
        ("||", Binary::Or, 1),
        ("^^", Binary::Xor, 2),
    ];

    fn spelling(self) -> &'static str {
        Self::TABLE[self as usize].0
    }

    fn takes_only_integers(self) -> bool {
        use Binary::{BitAnd, BitOr, BitXor, Remainder, ShiftLeft, ShiftRight};
        matches!(self, Remainder | ShiftLeft | ShiftRight | BitAnd | BitOr | BitXor)
    }
}

/// The result of an operator on numbers that agree in kind where they must.
fn numeric_result(operator: Binary, left: Basic, right: Basic) -> Option<Basic> {
    use Binary::{Greater, GreaterEqual, Less, LessEqual, Multiply, ShiftLeft, ShiftRight};
    let integers = left.scalar.is_integer() && right.scalar.is_integer();
    match operator {
        ShiftLeft | ShiftRight => (integers && (right.is_scalar() || right.rows == left.rows)).then_some(left),
        _ if left.scalar != right.scalar || left.scalar == Scalar::Bool => None,
        _ if operator.takes_only_integers() && !integers => None,
        Less | Greater | LessEqual | GreaterEqual => {
            (left.is_scalar() && right.is_scalar()).then(|| left.of(Scalar::Bool))
        }
        _ if left.is_scalar() => Some(right),
        _ if right.is_scalar() => Some(left),
        Multiply if left.is_matrix() => (left.columns == right.rows).then_some(Basic::matrix(right.columns, left.rows)),
        Multiply if right.is_matrix() => (left.rows == right.rows).then_some(Basic::vector(left.scalar, right.columns)),
        _ => (left == right).then_some(left),
    }
}

impl Checker<'_> {
    pub fn unary(&mut self, operator: &str, operand: ExpressionId, at: Location) -> Result<ExpressionId> {
        let ty = self.type_of(operand).clone();
        let scalar = ty.basic().map(|basic| basic.scalar);
        let (fits, wanted) = match operator {
            "!" => (ty == Type::BOOL, "a `bool`"),
            "~" => (scalar.is_some_and(Scalar::is_integer), "integers"),
            _ => (scalar.is_some_and(|scalar| scalar != Scalar::Bool), "numbers"),
        };
        require!(fits, at, "`{operator}` takes {wanted}, not `{ty}`");
        let kind = match operator {
            "!" => Kind::Unary(Unary::Not, operand),
            "-" => Kind::Unary(Unary::Negate, operand),
            "~" => {
                self.require_feature(Since::V130, "operator `~`", at)?;
                Kind::Unary(Unary::Complement, operand)
            }
            _ => Kind::Construct(vec![operand]),
        };
        self.node(kind, ty, true, at)
    }

    /// Converts integers to floats where the other operand is made of floats.
    fn promote(&mut self, operand: ExpressionId, other: ExpressionId, at: Location) -> Result<ExpressionId> {
        match (self.type_of(operand).basic(), self.type_of(other).basic()) {
            (Some(own), Some(Basic { scalar: Scalar::Float, .. })) => {
                Ok(self.converted(operand, &Type::Basic(own.of(Scalar::Float)), at)?.unwrap_or(operand))
            }
            _ => Ok(operand),
        }
    }

    fn binary_type(&self, operator: Binary, left: &Type, right: &Type, at: Location) -> Result<Type> {
        if operator.takes_only_integers() {
            self.require_feature(Since::V130, &format!("operator `{}`", operator.spelling()), at)?;
        }
        let result = match (operator, left, right) {
            (Binary::And | Binary::Or | Binary::Xor, ..) => {
                (*left == Type::BOOL && left == right).then_some(Type::BOOL)
            }
            (Binary::Equal | Binary::NotEqual, ..) if left == right && *left != Type::Void => {
                self.check_whole_value(left, "compared", at)?;
                Some(Type::BOOL)
            }
            (Binary::Equal | Binary::NotEqual, ..) => None,
            (_, Type::Basic(left), Type::Basic(right)) => numeric_result(operator, *left, *right).map(Type::Basic),
            _ => None,
        };
        match result {
            Some(ty) => Ok(ty),
            None => fail!(at, "`{}` cannot combine `{left}` and `{right}`", operator.spelling()),
        }
    }

    pub fn binary(
        &mut self,
        operator: Binary,
        left: ExpressionId,
        right: ExpressionId,
        at: Location,
    ) -> Result<ExpressionId> {
        let (left, right) = (self.promote(left, right, at)?, self.promote(right, left, at)?);
        let ty = self.binary_type(operator, self.type_of(left), self.type_of(right), at)?;
        self.node(Kind::Binary(operator, left, right), ty, true, at)
    }

    /// Checks that values of this type can be copied or compared as a whole.
    pub(super) fn check_whole_value(&self, ty: &Type, action: &str, at: Location) -> Result<()> {
        require!(!ty.contains_sampler(), at, "samplers cannot be {action}");
        require!(!ty.is_unsized(), at, "an array without a declared size cannot be {action}");
        let has_arrays = if self.language.es { ty.contains_array() } else { ty.is_array() };
        require!(!has_arrays || self.language.has(Since::V120), at, "arrays cannot be {action} in {}", self.language);
        Ok(())
    }

    pub fn conditional(&mut self, [test, yes, no]: [ExpressionId; 3], at: Location) -> Result<ExpressionId> {
        let test = self.convert(test, &Type::BOOL, "the condition of `?:`", at)?;
        let (yes, no) = (self.promote(yes, no, at)?, self.promote(no, yes, at)?);
        let (ty, other) = (self.type_of(yes).clone(), self.type_of(no));
        require!(ty == *other, at, "the results of `?:` must have one type, not `{ty}` and `{other}`");
        require!(ty != Type::Void || !self.language.es, at, "the results of `?:` cannot be `void`");
        self.check_whole_value(&ty, "selected by `?:`", at)?;
        self.node(Kind::Conditional(test, yes, no), ty, true, at)
    }

    pub fn sequence(&mut self, first: ExpressionId, second: ExpressionId, at: Location) -> Result<ExpressionId> {
        let may_be_constant = self.language.version != 300;
        self.node(Kind::Sequence(first, second), self.type_of(second).clone(), may_be_constant, at)
    }

    /// Checks that `target` can be assigned to, and records the write.
    pub(super) fn write_to(&mut self, target: ExpressionId, at: Location) -> Result<()> {
        let mut part = target;
        while let Kind::Index(base, _) | Kind::Field(base, _) | Kind::Swizzle(base, _) = self.unit[part].kind {
            if let Kind::Swizzle(_, swizzle) = self.unit[part].kind {
                let components = swizzle.as_slice();
                let repeats = (1..components.len()).any(|n| components[..n].contains(&components[n]));
                require!(!repeats, at, "a swizzle that repeats a component cannot be assigned to");
            }
            part = base;
        }
        let Kind::Variable(id) = self.unit[part].kind else {
            fail!(at, "only a variable or a part of one can be assigned to")
        };
        let variable = &mut self.unit[id];
        let kind = match variable.storage {
            Storage::Uniform => "a uniform",
            Storage::Input => "an input",
            Storage::Local | Storage::Global | Storage::Output => "`const`",
        };
        require!(!variable.read_only, at, "`{}` is {kind} and cannot be assigned to", variable.name);
        variable.writes += 1;
        Ok(())
    }

    pub fn assign(
        &mut self,
        target: ExpressionId,
        operator: Option<Binary>,
        value: ExpressionId,
        at: Location,
    ) -> Result<ExpressionId> {
        self.write_to(target, at)?;
        let ty = self.type_of(target).clone();
        self.check_whole_value(&ty, "assigned to", at)?;
        let value = match operator {
            None => self.convert(value, &ty, "the assigned value", at)?,
            Some(operator) => {
                let value = self.promote(value, target, at)?;
                let result = self.binary_type(operator, &ty, self.type_of(value), at)?;
                require!(
                    result == ty,
                    at,
                    "`{}=` gives `{result}`, which cannot be stored in `{ty}`",
                    operator.spelling()
                );
                value
            }
        };
        self.node(Kind::Assign { target, operator, value, yields_old: false }, ty, false, at)
    }

    /// `++` or `--`.
    pub fn step(
        &mut self,
        operator: &str,
        target: ExpressionId,
        yields_old: bool,
        at: Location,
    ) -> Result<ExpressionId> {
        let ty = self.type_of(target).clone();
        let Some(scalar) = ty.basic().map(|basic| basic.scalar).filter(|&scalar| scalar != Scalar::Bool) else {
            fail!(at, "`{operator}` takes numbers, not `{ty}`");
        };
        self.write_to(target, at)?;
        let value = self.literal(scalar, if scalar == Scalar::Float { 1f32.to_bits() } else { 1 });
        let operator = Some(if operator == "++" { Binary::Add } else { Binary::Subtract });
        self.node(Kind::Assign { target, operator, value, yields_old }, ty, false, at)
    }
}
