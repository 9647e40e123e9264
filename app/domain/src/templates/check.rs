//! Finds, before publishing, what would fail when a template or condition is evaluated.

use minijinja::machinery::{
    self, Token, WhitespaceConfig,
    ast::{BinOp, BinOpKind, CallArg, Expr, Filter, Stmt, UnaryOpKind},
};

use super::{
    TODAY, TypeScope, ValueType,
    comparisons::{self, Comparison},
    dates,
    filters::{FILTERS, MEMBER_OF, OVER_COLUMN, TESTS},
    is_literal,
    operands::{Operand, UNRESOLVED, comparison_error, literal_text},
};
use crate::problem::suggestion;

/// Jinja's compiler recurses on chains such as `a + a + …` and `elif`, which its own depth limit misses.
const MAX_TOKENS_IN_TAG: usize = 200;
const MAX_BLOCK_TAGS: usize = 100;

/// What the rule builder writes for a value that has not been chosen yet. No variable can have this name.
pub(crate) const NO_VALUE: &str = "_";

/// Type-checks a template, and returns a message for each problem.
pub fn check_template(template: &str, scope: &TypeScope) -> Vec<String> {
    if is_literal(template) {
        return Vec::new();
    }
    let mut checker = Checker { scope, locals: Vec::new(), messages: Vec::new() };
    if checker.is_small(template, Source::Template) {
        match super::parse(template) {
            Ok(statement) => checker.statement(&statement),
            Err(error) => checker.syntax_error(&error),
        }
    }
    checker.messages
}

/// Type-checks a condition, and returns a message for each problem.
pub fn check_condition(expression: &str, scope: &TypeScope) -> Vec<String> {
    if expression.trim_start().starts_with("{{") {
        return vec!["Write a condition without {{ }}, like amount > 5000.".into()];
    }
    let mut checker = Checker { scope, locals: Vec::new(), messages: Vec::new() };
    if checker.is_small(expression, Source::Expression) {
        match machinery::parse_expr(expression) {
            Ok(expression) => drop(checker.expression(&expression)),
            Err(error) => checker.syntax_error(&error),
        }
    }
    checker.messages
}

/// Whether a condition is small enough to parse without overflowing the stack.
pub(crate) fn is_within_limits(expression: &str) -> bool {
    Checker { scope: &TypeScope::new(), locals: Vec::new(), messages: Vec::new() }
        .is_small(expression, Source::Expression)
}

pub(super) fn is_template_within_limits(template: &str) -> bool {
    Checker { scope: &TypeScope::new(), locals: Vec::new(), messages: Vec::new() }.is_small(template, Source::Template)
}

/// Infers an expression's type. Returns [`ValueType::Any`] if the expression has a problem.
pub fn shape_of(expression: &str, scope: &TypeScope) -> ValueType {
    let mut checker = Checker { scope, locals: Vec::new(), messages: Vec::new() };
    let parsed = is_within_limits(expression).then(|| machinery::parse_expr(expression).ok()).flatten();
    parsed.map_or(ValueType::Any, |parsed| checker.expression(&parsed))
}

/// What a template can give, if each expression gives one of the `samples` for its type and its path. `None` if there
/// are too many possibilities, or it has a loop.
pub(crate) fn possible_texts(
    template: &str,
    scope: &TypeScope,
    samples: &dyn Fn(ValueType, Option<String>) -> Vec<String>,
) -> Option<Vec<String>> {
    const MAX_TEXTS: usize = 256;
    fn of(statements: &[Stmt<'_>], expression: &mut dyn FnMut(&Expr<'_>) -> Vec<String>) -> Option<Vec<String>> {
        statements.iter().try_fold(vec![String::new()], |starts, statement| {
            let ends = match statement {
                Stmt::Template(template) => of(&template.children, expression)?,
                Stmt::EmitRaw(raw) => vec![raw.raw.to_owned()],
                Stmt::EmitExpr(emit) => expression(&emit.expr),
                Stmt::IfCond(branch) => {
                    [of(&branch.true_body, expression)?, of(&branch.false_body, expression)?].concat()
                }
                _ => return None,
            };
            let joined = starts.iter().flat_map(|start| ends.iter().map(move |end| format!("{start}{end}")));
            (starts.len() * ends.len() <= MAX_TEXTS).then(|| joined.collect())
        })
    }
    let parsed = is_template_within_limits(template).then(|| super::parse(template).ok())??;
    let mut checker = Checker { scope, locals: Vec::new(), messages: Vec::new() };
    of(&[parsed], &mut |expression| samples(checker.expression(expression), comparisons::path_of(expression)))
}

#[derive(PartialEq)]
enum Source {
    Template,
    Expression,
}

struct Checker<'a> {
    scope: &'a TypeScope,
    locals: Vec<(String, ValueType)>,
    messages: Vec<String>,
}

impl Checker<'_> {
    fn report(&mut self, message: impl Into<String>) -> ValueType {
        let message = message.into();
        if !self.messages.contains(&message) {
            self.messages.push(message);
        }
        ValueType::Any
    }

    fn syntax_error(&mut self, error: &minijinja::Error) {
        let line = error.line().unwrap_or(1);
        self.report(format!("Syntax error on line {line}: {}.", error.detail().unwrap_or("cannot be read")));
    }

    fn is_small(&mut self, text: &str, source: Source) -> bool {
        let tokens =
            machinery::tokenize(text, source == Source::Expression, Default::default(), WhitespaceConfig::default());
        let (mut in_tag, mut blocks) = (0, 0);
        for (token, _) in tokens.map_while(Result::ok) {
            match token {
                Token::VariableStart => in_tag = 0,
                Token::BlockStart => (in_tag, blocks) = (0, blocks + 1),
                // The tokenizer panics if asked to go on after this.
                Token::VariableEnd if source == Source::Expression => {
                    self.report("A condition cannot contain \"}}\".");
                    return false;
                }
                _ => in_tag += 1,
            }
            if in_tag > MAX_TOKENS_IN_TAG || blocks > MAX_BLOCK_TAGS {
                self.report(format!(
                    "Too complex: use at most {MAX_TOKENS_IN_TAG} words and symbols in an expression, and {MAX_BLOCK_TAGS} {{% %}} tags."
                ));
                return false;
            }
        }
        true
    }

    fn statements(&mut self, statements: &[Stmt<'_>]) {
        for statement in statements {
            self.statement(statement);
        }
    }

    fn statement(&mut self, statement: &Stmt<'_>) {
        match statement {
            Stmt::Template(template) => self.statements(&template.children),
            Stmt::EmitRaw(_) => {}
            Stmt::EmitExpr(emit) => drop(self.expression(&emit.expr)),
            Stmt::IfCond(branch) => {
                self.expression(&branch.expr);
                self.statements(&branch.true_body);
                self.statements(&branch.false_body);
            }
            Stmt::ForLoop(each) => {
                let list = self.expression(&each.iter);
                let shape = list.item().cloned().unwrap_or_else(|| self.report("{% for %} needs a list."));
                let Expr::Var(item) = &each.target else {
                    self.report("{% for %} takes one name, like {% for item in items %}.");
                    return;
                };
                self.locals.extend([(item.id.to_owned(), shape), ("loop".to_owned(), ValueType::Any)]);
                self.optional(each.filter_expr.as_ref());
                self.statements(&each.body);
                self.locals.truncate(self.locals.len() - 2);
                self.statements(&each.else_body);
            }
            _ => {
                drop(self.report("Only {% if %} and {% for %} are available. Use a transform step to compute values."))
            }
        }
    }

    fn optional(&mut self, expression: Option<&Expr<'_>>) {
        if let Some(expression) = expression {
            self.expression(expression);
        }
    }

    fn expression(&mut self, expression: &Expr<'_>) -> ValueType {
        let comparisons = comparisons::made_by(expression);
        if !comparisons.is_empty() {
            self.comparisons(&comparisons);
            return ValueType::Boolean;
        }
        match expression {
            Expr::Var(variable) => self.variable(variable.id),
            Expr::Const(constant) if constant.value.is_number() => ValueType::Number,
            Expr::Const(constant) if constant.value.as_str().is_some() => ValueType::Text,
            Expr::Const(_) => ValueType::Any,
            Expr::GetAttr(access) => self.attribute(&access.expr, access.name),
            Expr::GetItem(access) => match &access.subscript_expr {
                Expr::Const(key) if !key.value.is_number() => self.attribute(&access.expr, &key.value.to_string()),
                subscript => {
                    self.expression(subscript);
                    self.expression(&access.expr).item().cloned().unwrap_or(ValueType::Any)
                }
            },
            Expr::Slice(slice) => {
                for bound in [&slice.start, &slice.stop, &slice.step] {
                    self.optional(bound.as_ref());
                }
                match self.expression(&slice.expr) {
                    ValueType::Date => ValueType::Text,
                    other => other,
                }
            }
            Expr::UnaryOp(unary) => match (&unary.op, self.expression(&unary.expr)) {
                (UnaryOpKind::Not, _) => ValueType::Boolean,
                (UnaryOpKind::Neg, operand) => self.arithmetic(&operand, &ValueType::Number),
            },
            Expr::BinOp(binary) => self.binary(binary),
            Expr::Compare(chain) => {
                self.expression(&chain.expr);
                ValueType::Boolean
            }
            Expr::IfExpr(choice) => {
                self.expression(&choice.test_expr);
                self.expression(&choice.true_expr);
                self.optional(choice.false_expr.as_ref());
                ValueType::Any
            }
            Expr::Filter(filter) => self.filter(filter),
            Expr::Test(test) => {
                let tested = self.expression(&test.expr);
                self.arguments(&test.args);
                let has_key =
                    matches!(&test.args[..], [CallArg::Pos(Expr::Const(key))] if key.value.as_str().is_some());
                if test.name == MEMBER_OF && !(has_key && (tested.may_be_person() || tested == ValueType::submitter()))
                {
                    self.messages
                        .push("Test a person for one group's key, like targetUser is member_of('buyers').".into());
                }
                if !TESTS.contains(&test.name) {
                    self.unknown("test", test.name, TESTS.iter().copied());
                }
                ValueType::Boolean
            }
            Expr::List(list) => {
                for item in &list.items {
                    self.expression(item);
                }
                ValueType::List
            }
            Expr::Map(_) | Expr::Call(_) => {
                self.report("Calls and { } are not available. Use a filter, like name | upper, or a transform step.")
            }
        }
    }

    fn filter(&mut self, filter: &Filter<'_>) -> ValueType {
        let (name, input) = (filter.name, filter.expr.as_ref().map_or(ValueType::Any, |input| self.expression(input)));
        let Some((_, result)) = FILTERS.iter().find(|(known, _)| *known == name) else {
            self.arguments(&filter.args);
            return self.unknown("filter", name, FILTERS.iter().map(|(name, _)| *name));
        };
        let is_dated = matches!(input, ValueType::Date | ValueType::Any)
            || filter.expr.as_ref().and_then(literal_text).is_some_and(dates::is_date);
        match (name, &filter.args[..]) {
            _ if OVER_COLUMN.contains(&name) => self.over_column(name, &input, &filter.args),
            ("default", [CallArg::Pos(fallback)]) if input == ValueType::Date => {
                if self.is_date(fallback) {
                    ValueType::Date
                } else {
                    ValueType::Any
                }
            }
            ("first" | "last", []) => input.item().cloned().unwrap_or(ValueType::Any),
            ("add_days" | "add_working_days", [CallArg::Pos(days)])
                if is_dated && matches!(self.expression(days), ValueType::Number | ValueType::Any) =>
            {
                ValueType::Date
            }
            ("add_days" | "add_working_days", _) => {
                self.report(format!("Write a date and a number, like start | {name}(3)."))
            }
            ("days_until" | "working_days_until", [CallArg::Pos(last)])
                if is_dated && (self.is_date(last) || self.expression(last) == ValueType::Any) =>
            {
                ValueType::Number
            }
            ("days_until" | "working_days_until", _) => {
                self.report(format!("Write two dates, like start | {name}(end)."))
            }
            _ => {
                self.arguments(&filter.args);
                result.clone()
            }
        }
    }

    fn over_column(&mut self, name: &str, list: &ValueType, arguments: &[CallArg<'_>]) -> ValueType {
        let usage = || format!("Write a list and perhaps a column, like lines | {name}(attribute='amount').");
        let path = match arguments {
            [] if name != "map" => Some(None),
            [CallArg::Kwarg("attribute", path)] => literal_text(path).map(Some),
            _ => None,
        };
        let Some((item, path)) = list.item().zip(path) else { return self.report(usage()) };
        let names = path.iter().flat_map(|path| path.split('.'));
        match (name, names.fold(item.clone(), |owner, attribute| self.attribute_of(owner, "a row", attribute))) {
            ("map", cell) => ValueType::ListOf(Box::new(cell)),
            ("sum", ValueType::Number | ValueType::Any) => ValueType::Number,
            ("min" | "max", cell @ (ValueType::Number | ValueType::Date | ValueType::Text | ValueType::Any)) => cell,
            (_, ValueType::Object(_)) => self.report(usage()),
            _ => self.report(format!("{name} needs numbers.")),
        }
    }

    fn arguments(&mut self, arguments: &[CallArg<'_>]) {
        for argument in arguments {
            match argument {
                CallArg::Pos(value) => self.expression(value),
                _ => self.report("Give a filter's arguments in order, without names."),
            };
        }
    }

    fn unknown<'k>(&mut self, what: &str, name: &str, known: impl IntoIterator<Item = &'k str>) -> ValueType {
        self.report(format!("There is no {what} \"{name}\".{}", suggestion(name, known)))
    }

    fn variable(&mut self, name: &str) -> ValueType {
        if let Some((_, shape)) = self.locals.iter().rfind(|(local, _)| local == name) {
            return shape.clone();
        }
        let scope = self.scope;
        match scope.get(name) {
            Some(ValueType::Unavailable(reason)) => self.report(format!("\"{name}\" cannot be used here: {reason}.")),
            Some(shape) => shape.clone(),
            None if name == TODAY => ValueType::Date,
            None if name == NO_VALUE => self.report("A rule has no value to compare with. Choose or enter one."),
            None => self.unknown("variable", name, scope.keys().map(String::as_str)),
        }
    }

    fn attribute(&mut self, owner: &Expr<'_>, name: &str) -> ValueType {
        let label = match owner {
            Expr::Var(variable) => variable.id,
            Expr::GetAttr(access) => access.name,
            _ => "this value",
        };
        let owner = self.expression(owner);
        self.attribute_of(owner, label, name)
    }

    fn attribute_of(&mut self, owner: ValueType, label: &str, name: &str) -> ValueType {
        match owner {
            ValueType::Any | ValueType::Entry => ValueType::Any,
            ValueType::Object(attributes) => match attributes.iter().find(|(known, _)| known == name) {
                Some((_, ValueType::Unavailable(reason))) => {
                    self.report(format!("\"{name}\" cannot be used here: {reason}."))
                }
                Some((_, shape)) => shape.clone(),
                None => {
                    let hint = suggestion(name, attributes.iter().map(|(known, _)| known.as_str()));
                    self.report(format!("\"{label}\" has no attribute \"{name}\".{hint}"))
                }
            },
            ValueType::Unresolved => self.report(UNRESOLVED),
            ValueType::ListOf(_) => self.report(format!(
                "\"{label}\" is a list. Write {label} | sum(attribute='{name}'), or use map, min or max in the same way."
            )),
            _ => self.report(format!("\"{label}\" has no attribute \"{name}\": it is a plain value.")),
        }
    }

    fn binary(&mut self, binary: &BinOp<'_>) -> ValueType {
        use BinOpKind as Op;
        let (left, right) = (self.expression(&binary.left), self.expression(&binary.right));
        match binary.op {
            Op::Eq | Op::Ne | Op::Lt | Op::Lte | Op::Gt | Op::Gte | Op::In => ValueType::Boolean,
            Op::ScOr if left == ValueType::Date && right == ValueType::Date => ValueType::Date,
            Op::ScAnd | Op::ScOr => ValueType::Any,
            Op::Concat => ValueType::Text,
            Op::Add | Op::Sub | Op::Mul | Op::Div | Op::FloorDiv | Op::Rem | Op::Pow => self.arithmetic(&left, &right),
        }
    }

    fn arithmetic(&mut self, left: &ValueType, right: &ValueType) -> ValueType {
        if [left, right].iter().all(|shape| matches!(shape, ValueType::Number | ValueType::Any)) {
            ValueType::Number
        } else {
            self.report(match [left, right].contains(&&ValueType::Date) {
                true => "Calculate with dates by filters, like start | add_days(3) or start | days_until(end).",
                false => "Arithmetic needs numbers. Join text with ~, or convert it with | float.",
            })
        }
    }

    /// Whether the expression has the type date, or is a date literal.
    fn is_date(&mut self, expression: &Expr<'_>) -> bool {
        self.expression(expression) == ValueType::Date || literal_text(expression).is_some_and(dates::is_date)
    }

    fn comparisons(&mut self, comparisons: &[Comparison<'_, '_>]) {
        // An operand is checked once, even if it is compared with every item of a list: nesting would multiply the work.
        let mut checked: Vec<Operand<'_, '_>> = Vec::new();
        for comparison in comparisons {
            let [left, right] = [comparison.left, comparison.right].map(|expression| {
                let known = checked.iter().find(|known| std::ptr::eq(known.expression, expression)).cloned();
                known.unwrap_or_else(|| Operand { expression, shape: self.expression(expression) })
            });
            if let Some(reason) = comparison_error(&left, comparison.relation, &right) {
                self.report(reason);
            }
            checked = vec![left, right];
        }
    }
}
