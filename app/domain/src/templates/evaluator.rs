//! Evaluates a condition, and refuses comparisons for which Jinja would give a meaningless result.
//!
//! Jinja orders values of different types by type: `none` is less than 100, and "2.00" is more than 1000. It orders
//! dates as text, so every date is after "03/01/2027". Either could route a request around its approval.

use std::collections::BTreeMap;

use minijinja::{
    AutoEscape, Error, ErrorKind, Value,
    machinery::{
        self, CodeGenerator, Vm,
        ast::{BinOpKind, Expr, UnaryOpKind},
    },
    value::ValueKind,
};

use super::{
    comparisons::{self, Comparison, Relation},
    dates,
    environment::TEXT,
};
use crate::workflows::{Variable, VariableType};

const NOT_A_DATE: &str = "it compares a date with something that is not a date like 2030-03-31";
const SEVERAL_CHOICES: &str = "it compares several choices with a single value";

/// Whether the condition itself is wrong, rather than lacking an answer.
pub(super) fn is_authors_mistake(error: &Error) -> bool {
    matches!(error.detail(), Some(NOT_A_DATE | SEVERAL_CHOICES))
}

pub(super) struct Evaluator<'a> {
    pub source: &'a str,
    pub variables: &'a [Variable],
    pub root: Value,
}

impl<'a> Evaluator<'a> {
    pub fn evaluate(&self) -> Result<bool, Error> {
        self.holds(&machinery::parse_expr(self.source)?)
    }

    /// Checks a template's comparisons without rendering it, which Jinja does afterwards.
    pub fn check_template(&self) -> Result<(), Error> {
        let Some(template) = comparisons::parse_if_comparing(self.source) else { return Ok(()) };
        comparisons::in_template(&template).into_iter().try_for_each(|comparison| self.require_comparable(comparison))
    }

    fn holds(&self, expression: &Expr<'a>) -> Result<bool, Error> {
        match expression {
            Expr::UnaryOp(unary) if matches!(unary.op, UnaryOpKind::Not) => return Ok(!self.holds(&unary.expr)?),
            Expr::IfExpr(choice) if self.holds(&choice.test_expr)? => return self.holds(&choice.true_expr),
            Expr::IfExpr(choice) => {
                return choice.false_expr.as_ref().map_or(Ok(false), |otherwise| self.holds(otherwise));
            }
            Expr::BinOp(binary) => match binary.op {
                BinOpKind::ScAnd => return Ok(self.holds(&binary.left)? && self.holds(&binary.right)?),
                BinOpKind::ScOr => return Ok(self.holds(&binary.left)? || self.holds(&binary.right)?),
                _ => {}
            },
            _ => {}
        }
        for comparison in comparisons::made_by(expression) {
            if comparison.relation == Relation::Order {
                self.require_ordered(comparison.left, comparison.right)?;
            }
        }
        for comparison in comparisons::in_expression(expression) {
            self.require_comparable(comparison)?;
        }
        Ok(self.value(expression)?.is_true())
    }

    fn require_ordered(&self, left: &Expr<'a>, right: &Expr<'a>) -> Result<(), Error> {
        match (self.value(left)?.kind(), self.value(right)?.kind()) {
            (ValueKind::Number, ValueKind::Number) | (ValueKind::String, ValueKind::String) => Ok(()),
            (ValueKind::None | ValueKind::Undefined, _) | (_, ValueKind::None | ValueKind::Undefined) => {
                Err(ErrorKind::UndefinedError.into())
            }
            (left, right) => {
                Err(Error::new(ErrorKind::InvalidOperation, format!("it compares a {left} with a {right}")))
            }
        }
    }

    /// Repeats the validator's checks at run time, because versions published before those checks existed still run.
    fn require_comparable(&self, Comparison { left, relation, right }: Comparison<'_, 'a>) -> Result<(), Error> {
        // An operand that has no value here may be a loop's variable, or in a branch that is not taken.
        let known = |operand| self.value(operand).ok().filter(|value| !value.is_none() && !value.is_undefined());
        let (Some(left_value), Some(right_value)) = (known(left), known(right)) else { return Ok(()) };
        let is_text = |value: &Value, test: fn(&str) -> bool| value.as_str().is_some_and(test);
        let mistake = |subject: &Expr<'a>, value: &Value, other: &Value| {
            let is_several = value.kind() == ValueKind::Seq && value.len() > Some(1);
            if relation == Relation::Equality && is_several && other.as_str().is_some() {
                return Some(SEVERAL_CHOICES);
            }
            let is_mismatch = is_text(value, dates::is_date)
                && !is_text(other, dates::starts_with_date)
                && (relation == Relation::Order || self.is_date(subject) || is_text(other, dates::is_misspelt_date));
            is_mismatch.then_some(NOT_A_DATE)
        };
        let found = match relation {
            Relation::Membership => {
                (self.is_date(right) && !is_text(&left_value, dates::is_part_of_date)).then_some(NOT_A_DATE)
            }
            _ => mistake(left, &left_value, &right_value).or_else(|| mistake(right, &right_value, &left_value)),
        };
        found.map_or(Ok(()), |cause| Err(Error::new(ErrorKind::InvalidOperation, cause)))
    }

    /// Whether the expression is declared as a date. A text field that happens to hold a date is not.
    fn is_date(&self, expression: &Expr<'a>) -> bool {
        comparisons::path_of(expression).is_some_and(|path| {
            path.ends_with(".profile.startDate")
                || self.variables.iter().any(|field| field.name == path && field.kind == VariableType::Date)
        })
    }

    fn value(&self, expression: &Expr<'a>) -> Result<Value, Error> {
        let mut generator = CodeGenerator::new("condition", self.source);
        generator.compile_expr(expression);
        let (instructions, mut unused) = (generator.finish().0, String::new());
        let output = &mut machinery::make_string_output(&mut unused);
        let (value, _) =
            Vm::new(&TEXT).eval(&instructions, self.root.clone(), &BTreeMap::new(), output, AutoEscape::None)?;
        Ok(value.unwrap_or_default())
    }
}
