//! Simple conditions as lists of comparisons, for people who would rather not write expressions.

use minijinja::machinery::{
    self,
    ast::{BinOpKind, Expr, UnaryOpKind},
};

use super::paths;
use countersign_i18n::Locale;

use crate::{
    forms::{read_typed_number, unambiguous},
    templates::{self, TypeScope, ValueType},
    workflows::reader::keywords,
};

keywords! {
    Join {
        All = "and",
        Any = "or",
    }
}

keywords! {
    Operator {
        Is = "is",
        IsNot = "is not",
        Above = "is more than",
        AtLeast = "is at least",
        Below = "is less than",
        AtMost = "is at most",
        Contains = "contains",
        Filled = "is filled in or ticked",
        Empty = "is empty or unticked",
    }
}

impl Operator {
    pub fn takes_value(self) -> bool {
        !matches!(self, Self::Filled | Self::Empty)
    }

    /// The operator's label in the rule builder, for a value of this type.
    pub fn label(self, shape: &ValueType) -> &'static str {
        match (shape, self) {
            (ValueType::Date, Self::Above) => "is after",
            (ValueType::Date, Self::AtLeast) => "is on or after",
            (ValueType::Date, Self::Below) => "is before",
            (ValueType::Date, Self::AtMost) => "is on or before",
            _ => self.as_str(),
        }
    }

    pub fn for_type(shape: &ValueType) -> &'static [Self] {
        match shape {
            ValueType::Number | ValueType::Date => &[
                Self::Above,
                Self::AtLeast,
                Self::Below,
                Self::AtMost,
                Self::Is,
                Self::IsNot,
                Self::Filled,
                Self::Empty,
            ],
            // Text has no ordering operators, because "6" would be more than "5000".
            ValueType::Text | ValueType::Entry => &[Self::Is, Self::IsNot, Self::Contains, Self::Filled, Self::Empty],
            ValueType::List => &[Self::Contains, Self::Filled, Self::Empty],
            ValueType::Boolean | ValueType::Unresolved | ValueType::ListOf(_) => &[Self::Filled, Self::Empty],
            _ => &[
                Self::Is,
                Self::IsNot,
                Self::Contains,
                Self::Above,
                Self::AtLeast,
                Self::Below,
                Self::AtMost,
                Self::Filled,
                Self::Empty,
            ],
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Clause {
    pub path: String,
    pub operator: Operator,
    /// Empty until one is chosen. The validator refuses the rule until then.
    pub value: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule {
    pub join: Join,
    pub clauses: Vec<Clause>,
}

impl Rule {
    /// Parses a condition. Returns `None` if the rule builder cannot show it without changing its meaning.
    pub fn parse(expression: &str, scope: &TypeScope) -> Option<Self> {
        if expression.trim().is_empty() {
            return Some(Self { join: Join::All, clauses: Vec::new() });
        }
        let parsed = templates::is_within_limits(expression).then(|| machinery::parse_expr(expression).ok())??;
        let join = if matches!(&parsed, Expr::BinOp(top) if matches!(top.op, BinOpKind::ScOr)) {
            Join::Any
        } else {
            Join::All
        };
        let mut clauses = Vec::new();
        collect(&parsed, join, &paths(scope), &mut clauses)?;
        Some(Self { join, clauses })
    }

    pub fn expression(&self, scope: &TypeScope) -> String {
        let known = paths(scope);
        let clauses: Vec<String> = self.clauses.iter().map(|clause| clause.expression(&known)).collect();
        clauses.join(&format!(" {} ", self.join))
    }
}

impl Clause {
    /// A value is a number if it reads as one and is not compared with text. An ambiguous spelling stays text, which
    /// the validator refuses.
    fn number(&self, known: &[(String, ValueType)]) -> Option<f64> {
        let textual = known.iter().any(|(path, shape)| {
            *path == self.path
                && matches!(shape, ValueType::Text | ValueType::Entry | ValueType::Date | ValueType::List)
        });
        let number = read_typed_number(&self.value, &Locale::default()).as_str()?.trim().parse::<f64>().ok();
        number.filter(|number| number.is_finite() && !textual)
    }

    fn expression(&self, known: &[(String, ValueType)]) -> String {
        let value = match self.number(known) {
            Some(number) => number.to_string(),
            None if self.value.is_empty() => templates::NO_VALUE.to_owned(),
            None => serde_json::Value::from(self.value.as_str()).to_string(),
        };
        let path = &self.path;
        match self.operator {
            Operator::Is => format!("{path} == {value}"),
            Operator::IsNot => format!("{path} != {value}"),
            Operator::Above => format!("{path} > {value}"),
            Operator::AtLeast => format!("{path} >= {value}"),
            Operator::Below => format!("{path} < {value}"),
            Operator::AtMost => format!("{path} <= {value}"),
            Operator::Contains => format!("{value} in {path}"),
            Operator::Filled => path.clone(),
            Operator::Empty => format!("not {path}"),
        }
    }
}

fn collect(expression: &Expr<'_>, join: Join, known: &[(String, ValueType)], clauses: &mut Vec<Clause>) -> Option<()> {
    let (subject, operator, value) = match expression {
        Expr::BinOp(binary) => match (&binary.op, join) {
            (BinOpKind::ScAnd, Join::All) | (BinOpKind::ScOr, Join::Any) => {
                collect(&binary.left, join, known, clauses)?;
                return collect(&binary.right, join, known, clauses);
            }
            (BinOpKind::In, _) => (&binary.right, Operator::Contains, Some(&binary.left)),
            (other, _) => (&binary.left, comparison(other)?, Some(&binary.right)),
        },
        Expr::UnaryOp(unary) if matches!(unary.op, UnaryOpKind::Not) => (&unary.expr, Operator::Empty, None),
        other => (other, Operator::Filled, None),
    };
    let constant = match value {
        Some(Expr::Var(variable)) if variable.id == templates::NO_VALUE => None,
        Some(value) => Some(
            value
                .as_const()
                .filter(|constant| constant.is_number() || constant.as_str().is_some_and(|text| !text.is_empty()))?,
        ),
        None => None,
    };
    let as_typed = |constant: &minijinja::Value| match constant.is_number() {
        true => unambiguous(constant.to_string()),
        false => constant.to_string(),
    };
    let clause =
        Clause { path: path_of(subject)?, operator, value: constant.as_ref().map(as_typed).unwrap_or_default() };
    // A date control cannot show anything but a date.
    let is_date = known.iter().any(|(path, shape)| *path == clause.path && *shape == ValueType::Date);
    let fits = |constant: minijinja::Value| {
        constant.is_number() == clause.number(known).is_some() && (!is_date || templates::is_date(&clause.value))
    };
    let is_text = known.iter().any(|(path, shape)| *path == clause.path && *shape == ValueType::Text);
    let is_offered = !is_text || Operator::for_type(&ValueType::Text).contains(&operator);
    (is_offered && constant.is_none_or(fits)).then(|| clauses.push(clause))
}

fn comparison(operator: &BinOpKind) -> Option<Operator> {
    Some(match operator {
        BinOpKind::Eq => Operator::Is,
        BinOpKind::Ne => Operator::IsNot,
        BinOpKind::Gt => Operator::Above,
        BinOpKind::Gte => Operator::AtLeast,
        BinOpKind::Lt => Operator::Below,
        BinOpKind::Lte => Operator::AtMost,
        _ => return None,
    })
}

fn path_of(expression: &Expr<'_>) -> Option<String> {
    match expression {
        Expr::Var(variable) => Some(variable.id.to_owned()),
        Expr::GetAttr(access) => Some(format!("{}.{}", path_of(&access.expr)?, access.name)),
        _ => None,
    }
}
