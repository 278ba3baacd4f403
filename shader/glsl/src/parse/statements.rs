//! Statements, and the rules on where each may stand.

use rustc_hash::FxHashSet;

use super::Parser;
use crate::check::functions::Prototype;
use crate::language::Stage;
use crate::log::{Result, fail, require};
use crate::tree::{Case, ExpressionId, FunctionId, Kind, Loop, Statement, StatementId, Storage, VariableId};
use crate::types::Type;

/// What encloses the statement being read.
#[derive(Default)]
pub(super) struct Surroundings {
    function: Option<FunctionId>,
    returns: u32,
    /// The loops and switches, innermost last.
    targets: Vec<Target>,
}

#[derive(Default)]
struct Target {
    is_loop: bool,
    breaks: bool,
    continues: bool,
}

impl<'a> Parser<'a> {
    pub(super) fn function_body(&mut self, id: FunctionId, prototype: Prototype<'a>) -> Result<()> {
        let (name, result) = (prototype.name, prototype.result.clone());
        let faults = self.faults.count();
        let open = self.checker.open_function(id, prototype)?;
        self.surroundings = Surroundings { function: Some(open.id), ..Surroundings::default() };
        // Only GLSL ES 1.00 gives the body a scope apart from the parameters.
        let body = if self.checker.language.version == 100 { self.scoped(Self::braces)? } else { self.braces()? };
        let returns = std::mem::take(&mut self.surroundings).returns;
        require!(
            result == Type::Void || returns > 0 || self.faults.count() > faults,
            name.at,
            "`{}` must return `{result}`, but has no `return`",
            name.text
        );
        let returns_last = body.last().is_some_and(|&last| matches!(self.checker.unit[last], Statement::Return(_)));
        self.checker.close_function(open, body, returns > u32::from(returns_last));
        Ok(())
    }

    fn scoped<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.checker.scopes.open();
        let result = read(self);
        self.checker.scopes.close();
        result
    }

    fn braces(&mut self) -> Result<Vec<StatementId>> {
        self.expect("{")?;
        let mut statements = Vec::new();
        while !self.eat("}") {
            statements.extend(self.recovering(|parser| parser.statement(true))?);
        }
        Ok(statements)
    }

    /// A loop's body shares the scope of the loop's own variables, and so has no `own_scope`.
    fn statement(&mut self, own_scope: bool) -> Result<StatementId> {
        let statement = self.nested(|parser| {
            Ok(match parser.symbol() {
                "{" if own_scope => Statement::Block(parser.scoped(Self::braces)?),
                "{" => Statement::Block(parser.braces()?),
                "if" => parser.if_statement()?,
                "for" => parser.scoped(Self::for_loop)?,
                "while" => parser.scoped(Self::while_loop)?,
                "do" => parser.do_loop()?,
                "switch" => parser.switch()?,
                "break" | "continue" | "return" | "discard" => parser.jump()?,
                "case" | "default" => fail!(parser.at(), "`{}` must stand directly in a `switch`", parser.symbol()),
                _ => parser.simple_statement()?,
            })
        })?;
        Ok(self.checker.unit.add(statement))
    }

    fn simple_statement(&mut self) -> Result<Statement> {
        if self.eat(";") {
            Ok(Statement::Block(Vec::new()))
        } else if self.starts_declaration() {
            self.declaration().map(Statement::Block)
        } else {
            let expression = self.expression()?;
            self.expect(";").map(|()| Statement::Expression(expression))
        }
    }

    fn test(&mut self) -> Result<ExpressionId> {
        let at = self.at();
        let test = self.expression()?;
        self.checker.convert(test, &Type::BOOL, "a condition", at)
    }

    fn test_in_parentheses(&mut self) -> Result<ExpressionId> {
        self.expect("(")?;
        let test = self.test()?;
        self.expect(")").map(|()| test)
    }

    fn if_statement(&mut self) -> Result<Statement> {
        self.advance();
        let test = self.test_in_parentheses()?;
        let yes = self.scoped(|parser| parser.statement(true))?;
        let no = if self.eat("else") { Some(self.scoped(|parser| parser.statement(true))?) } else { None };
        Ok(Statement::If(test, yes, no))
    }

    /// A variable that the condition declares is declared in `before`, and assigned on each pass.
    fn loop_condition(&mut self, before: &mut Vec<StatementId>) -> Result<ExpressionId> {
        if !self.starts_declaration() {
            return self.test();
        }
        let (name, declaration) = self.condition_variable()?;
        let mut test = self.checker.variable(name)?;
        if let Some(declaration) = declaration
            && let Statement::Declare(_, value) = &mut self.checker.unit[declaration]
            && let Some(value) = value.take()
        {
            before.push(declaration);
            test = self.checker.assign(test, None, value, name.at)?;
        }
        self.checker.convert(test, &Type::BOOL, "a condition", name.at)
    }

    /// The local scalar that a loop's step assigns to.
    fn counter(&self, step: Option<ExpressionId>) -> Option<VariableId> {
        let unit = &self.checker.unit;
        let Kind::Assign { target, .. } = unit[step?].kind else { return None };
        let Kind::Variable(id) = unit[target].kind else { return None };
        (unit[id].storage == Storage::Local && unit[id].ty.basic()?.is_scalar()).then_some(id)
    }

    fn loop_body(
        &mut self,
        condition: Option<ExpressionId>,
        step: Option<ExpressionId>,
        tests_first: bool,
    ) -> Result<Loop> {
        let counter = self.counter(step).map(|id| (id, self.checker.unit[id].writes));
        let size_before = self.checker.size_so_far();
        self.surroundings.targets.push(Target { is_loop: true, ..Target::default() });
        // Desktop shaders often redeclare a loop's variable in its body, and other compilers let them.
        let own_scope = !tests_first || !self.checker.language.has(crate::language::since(130, 100));
        let body = self.statement(own_scope);
        let Target { breaks, continues, .. } = self.surroundings.targets.pop().unwrap_or_default();
        let body = body?;
        let counter = counter.filter(|&(id, writes)| self.checker.unit[id].writes == writes).map(|found| found.0);
        Ok(Loop {
            condition,
            step,
            body,
            tests_first,
            counter,
            continues,
            breaks,
            size: self.checker.size_since(size_before),
        })
    }

    fn for_loop(&mut self) -> Result<Statement> {
        self.advance();
        self.expect("(")?;
        let first = self.simple_statement()?;
        let mut statements = vec![self.checker.unit.add(first)];
        let condition = if self.symbol() == ";" { None } else { Some(self.loop_condition(&mut statements)?) };
        self.expect(";")?;
        let step = if self.symbol() == ")" { None } else { Some(self.expression()?) };
        self.expect(")")?;
        let repeated = self.loop_body(condition, step, true)?;
        statements.push(self.checker.unit.add(Statement::Loop(repeated)));
        Ok(Statement::Block(statements))
    }

    fn while_loop(&mut self) -> Result<Statement> {
        self.advance();
        self.expect("(")?;
        let mut statements = Vec::new();
        let condition = self.loop_condition(&mut statements)?;
        self.expect(")")?;
        let repeated = self.loop_body(Some(condition), None, true)?;
        statements.push(self.checker.unit.add(Statement::Loop(repeated)));
        Ok(Statement::Block(statements))
    }

    fn do_loop(&mut self) -> Result<Statement> {
        self.advance();
        let repeated = self.scoped(|parser| parser.loop_body(None, None, false))?;
        self.expect("while")?;
        let condition = Some(self.test_in_parentheses()?);
        self.expect(";").map(|()| Statement::Loop(Loop { condition, ..repeated }))
    }

    fn switch(&mut self) -> Result<Statement> {
        let at = self.advance().at;
        self.expect("(")?;
        let selector = self.expression()?;
        let ty = self.checker.type_of(selector).clone();
        require!(ty == Type::INT || ty == Type::UINT, at, "`switch` takes an integer, not `{ty}`");
        self.expect(")")?;
        self.expect("{")?;
        self.surroundings.targets.push(Target::default());
        let cases = self.scoped(|parser| parser.cases(&ty));
        self.surroundings.targets.pop();
        Ok(Statement::Switch(selector, cases?))
    }

    fn cases(&mut self, ty: &Type) -> Result<Vec<Case>> {
        let mut cases: Vec<Case> = Vec::new();
        let mut seen = FxHashSet::default();
        while !self.eat("}") {
            let mut case = Case::default();
            while let word @ ("case" | "default") = self.symbol() {
                let at = self.advance().at;
                let label = if word == "case" { Some(self.case_label(ty)?) } else { None };
                require!(seen.insert(label), at, "this `{word}` repeats an earlier one");
                case.default |= label.is_none();
                case.labels.extend(label);
                self.expect(":")?;
            }
            if case.labels.is_empty() && !case.default {
                return self.expected("`case` or `default`");
            }
            while case.body.is_empty() || !matches!(self.symbol(), "case" | "default" | "}") {
                require!(self.symbol() != "}", self.at(), "the last label of a `switch` needs a statement");
                case.body.push(self.statement(true)?);
            }
            cases.push(case);
        }
        Ok(cases)
    }

    fn case_label(&mut self, ty: &Type) -> Result<u32> {
        let at = self.at();
        let label = self.expression()?;
        let label = self.checker.convert(label, ty, "a `case` label", at)?;
        Ok(self.checker.constant_integer(label, "a `case` label", at)? as u32)
    }

    fn jump(&mut self) -> Result<Statement> {
        let token = self.advance();
        let targets = &mut self.surroundings.targets;
        let statement = match (token.text, self.surroundings.function) {
            ("break", _) => {
                let Some(target) = targets.last_mut() else {
                    fail!(token.at, "`break` must be in a loop or a `switch`")
                };
                target.breaks = true;
                Statement::Break
            }
            ("continue", _) => {
                let Some(target) = targets.iter_mut().rfind(|t| t.is_loop) else {
                    fail!(token.at, "`continue` must be in a loop")
                };
                target.continues = true;
                Statement::Continue
            }
            ("return", Some(function)) => {
                self.surroundings.returns += 1;
                let value = if self.symbol() == ";" { None } else { Some(self.expression()?) };
                Statement::Return(self.checker.returned(function, value, token.at)?)
            }
            _ => {
                require!(
                    self.checker.language.stage == Stage::Fragment,
                    token.at,
                    "only fragment shaders can `discard`"
                );
                Statement::Discard
            }
        };
        self.expect(";").map(|()| statement)
    }
}
