//! Evaluates a condition, refusing the comparisons that Jinja would answer regardless.
//!
//! Jinja orders values of different kinds by kind: nothing is less than 100, and "2.00" is more
//! than 1000. In a condition, that could route a request around its approval.

use std::collections::BTreeMap;

use minijinja::{
    AutoEscape, Error, ErrorKind, Value,
    machinery::{
        self, CodeGenerator, Vm,
        ast::{BinOpKind, CompareOpKind, Expr, UnaryOpKind},
    },
    value::ValueKind,
};

use super::environment::TEXT;

pub(super) struct Judge<'a> {
    pub source: &'a str,
    pub root: Value,
}

impl<'a> Judge<'a> {
    pub fn verdict(&self) -> Result<bool, Error> {
        self.holds(&machinery::parse_expr(self.source)?)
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
                BinOpKind::Lt | BinOpKind::Lte | BinOpKind::Gt | BinOpKind::Gte => {
                    self.require_ordered(&binary.left, &binary.right)?
                }
                _ => {}
            },
            Expr::Compare(chain) => {
                let lefts = [&chain.expr].into_iter().chain(chain.ops.iter().map(|link| &link.expr));
                for (left, link) in lefts.zip(&chain.ops) {
                    if matches!(
                        link.op,
                        CompareOpKind::Lt | CompareOpKind::Lte | CompareOpKind::Gt | CompareOpKind::Gte
                    ) {
                        self.require_ordered(left, &link.expr)?;
                    }
                }
            }
            _ => {}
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
