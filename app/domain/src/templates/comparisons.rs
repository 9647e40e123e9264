//! Finds the comparisons in a template or a condition.

use minijinja::machinery::{
    self,
    ast::{BinOpKind, CallArg, CompareOpKind, Expr, Stmt},
};

use super::{check, is_literal};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Relation {
    /// `==` and `!=`. An `in` with a list literal counts as one of these for each item.
    Equality,
    /// `<`, `<=`, `>` and `>=`.
    Order,
    /// An `in` whose right side is not a list literal.
    Membership,
}

#[derive(Clone, Copy)]
pub(super) struct Comparison<'e, 's> {
    pub left: &'e Expr<'s>,
    pub relation: Relation,
    pub right: &'e Expr<'s>,
}

/// A comparison of a variable or an attribute with a literal.
pub(crate) struct LiteralComparison {
    /// The dotted path, such as `targetUser.profile.department`.
    pub path: String,
    pub relation: Relation,
    /// The literal if it is a string, or `None` if it is a number.
    pub text: Option<String>,
}

pub(crate) fn literal_comparisons_in_condition(expression: &str) -> Vec<LiteralComparison> {
    let parsed = check::is_within_limits(expression).then(|| machinery::parse_expr(expression).ok()).flatten();
    parsed.iter().flat_map(in_expression).filter_map(Comparison::with_literal).collect()
}

pub(crate) fn literal_comparisons_in_template(template: &str) -> Vec<LiteralComparison> {
    parse_if_comparing(template).iter().flat_map(in_template).filter_map(Comparison::with_literal).collect()
}

/// Parses the template only if it may contain a comparison. Most do not, and are spared a second parse.
fn parse_if_comparing(template: &str) -> Option<Stmt<'_>> {
    let may_compare = !is_literal(template) && (template.contains(['<', '>', '=']) || template.contains("in"));
    (may_compare && check::is_template_within_limits(template)).then(|| super::parse(template).ok())?
}

fn in_template<'e, 's>(statement: &'e Stmt<'s>) -> Vec<Comparison<'e, 's>> {
    let (expressions, bodies): (Vec<&Expr<'_>>, Vec<&Vec<Stmt<'_>>>) = match statement {
        Stmt::Template(template) => (Vec::new(), vec![&template.children]),
        Stmt::EmitExpr(emit) => (vec![&emit.expr], Vec::new()),
        Stmt::IfCond(branch) => (vec![&branch.expr], vec![&branch.true_body, &branch.false_body]),
        Stmt::ForLoop(each) => {
            ([&each.iter].into_iter().chain(&each.filter_expr).collect(), vec![&each.body, &each.else_body])
        }
        _ => return Vec::new(),
    };
    expressions.into_iter().flat_map(in_expression).chain(bodies.into_iter().flatten().flat_map(in_template)).collect()
}

fn in_expression<'e, 's>(expression: &'e Expr<'s>) -> Vec<Comparison<'e, 's>> {
    made_by(expression).into_iter().chain(operands(expression).into_iter().flat_map(in_expression)).collect()
}

/// The comparisons made by the expression's top-level operator, without those nested in its operands.
pub(super) fn made_by<'e, 's>(expression: &'e Expr<'s>) -> Vec<Comparison<'e, 's>> {
    let compare = |left: &'e Expr<'s>, relation, right: &'e Expr<'s>| match (relation, right) {
        (Relation::Membership, Expr::List(list)) => {
            list.items.iter().map(|right| Comparison { left, relation: Relation::Equality, right }).collect()
        }
        _ => vec![Comparison { left, relation, right }],
    };
    match expression {
        Expr::BinOp(binary) => {
            let relation = match binary.op {
                BinOpKind::Eq | BinOpKind::Ne => Relation::Equality,
                BinOpKind::Lt | BinOpKind::Lte | BinOpKind::Gt | BinOpKind::Gte => Relation::Order,
                BinOpKind::In => Relation::Membership,
                _ => return Vec::new(),
            };
            compare(&binary.left, relation, &binary.right)
        }
        Expr::Compare(chain) => {
            let relation = |operator: &CompareOpKind| match operator {
                CompareOpKind::Eq | CompareOpKind::Ne => Relation::Equality,
                CompareOpKind::In | CompareOpKind::NotIn => Relation::Membership,
                _ => Relation::Order,
            };
            let lefts = [&chain.expr].into_iter().chain(chain.ops.iter().map(|link| &link.expr));
            lefts.zip(&chain.ops).flat_map(|(left, link)| compare(left, relation(&link.op), &link.expr)).collect()
        }
        _ => Vec::new(),
    }
}

fn operands<'e, 's>(expression: &'e Expr<'s>) -> Vec<&'e Expr<'s>> {
    let positional = |argument: &'e CallArg<'s>| if let CallArg::Pos(value) = argument { Some(value) } else { None };
    match expression {
        Expr::UnaryOp(unary) => vec![&unary.expr],
        Expr::BinOp(binary) => vec![&binary.left, &binary.right],
        Expr::Compare(chain) => [&chain.expr].into_iter().chain(chain.ops.iter().map(|link| &link.expr)).collect(),
        Expr::IfExpr(choice) => [&choice.test_expr, &choice.true_expr].into_iter().chain(&choice.false_expr).collect(),
        Expr::Filter(filter) => filter.expr.iter().chain(filter.args.iter().filter_map(positional)).collect(),
        Expr::Test(test) => [&test.expr].into_iter().chain(test.args.iter().filter_map(positional)).collect(),
        Expr::GetAttr(access) => vec![&access.expr],
        Expr::GetItem(access) => vec![&access.expr, &access.subscript_expr],
        Expr::Slice(slice) => vec![&slice.expr],
        Expr::List(list) => list.items.iter().collect(),
        Expr::Var(_) | Expr::Const(_) | Expr::Map(_) | Expr::Call(_) => Vec::new(),
    }
}

/// The dotted path that an expression reads: `a.b` for both `a.b` and `a['b']`.
pub(super) fn path_of(expression: &Expr<'_>) -> Option<String> {
    match expression {
        Expr::Var(variable) => Some(variable.id.to_owned()),
        Expr::GetAttr(access) => Some(format!("{}.{}", path_of(&access.expr)?, access.name)),
        Expr::GetItem(access) => match &access.subscript_expr {
            Expr::Const(key) => Some(format!("{}.{}", path_of(&access.expr)?, key.value.as_str()?)),
            _ => None,
        },
        _ => None,
    }
}

impl Comparison<'_, '_> {
    fn with_literal(self) -> Option<LiteralComparison> {
        let (path, literal) = match self.relation {
            Relation::Membership => (path_of(self.right)?, self.left),
            _ => {
                path_of(self.left).map(|path| (path, self.right)).or_else(|| Some((path_of(self.right)?, self.left)))?
            }
        };
        let Expr::Const(literal) = literal else { return None };
        let text = literal.value.as_str().map(str::to_owned);
        (text.is_some() || literal.value.is_number()).then_some(LiteralComparison {
            path,
            relation: self.relation,
            text,
        })
    }
}
