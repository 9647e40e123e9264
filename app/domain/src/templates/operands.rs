//! Type-checks comparisons, before any values are known.

use minijinja::machinery::ast::Expr;

use super::{ValueType, comparisons::Relation, dates};

pub(super) const UNRESOLVED: &str =
    "While the form is being filled in, a chosen person or group can only be tested for being there.";

#[derive(Clone)]
pub(super) struct Operand<'e, 's> {
    pub expression: &'e Expr<'s>,
    pub shape: ValueType,
}

pub(super) fn literal_text<'e>(expression: &'e Expr<'_>) -> Option<&'e str> {
    if let Expr::Const(constant) = expression { constant.value.as_str() } else { None }
}

/// Says why a comparison is invalid, if so. Jinja orders values of different types by type, so such a comparison would
/// always give the same result.
pub(super) fn comparison_error(left: &Operand<'_, '_>, relation: Relation, right: &Operand<'_, '_>) -> Option<String> {
    if relation == Relation::Membership {
        return membership_test_error(left, right);
    }
    let literals = [left, right].into_iter().filter_map(|operand| literal_text(operand.expression));
    if let Some(text) = literals.filter(|_| relation == Relation::Order).find(|text| dates::is_misspelt_date(text)) {
        return Some(dates::not_a_date(text));
    }
    let is_numeral = |operand: &Operand<'_, '_>| {
        literal_text(operand.expression).is_some_and(|text| text.starts_with(|letter: char| letter.is_ascii_digit()))
    };
    let message = match (&left.shape, &right.shape) {
        (ValueType::Unresolved, _) | (_, ValueType::Unresolved) => UNRESOLVED,
        (ValueType::Any, _) | (_, ValueType::Any) => return None,
        (ValueType::Entry, ValueType::Text) | (ValueType::Text, ValueType::Entry) => return None,
        (ValueType::Object(_), _) | (_, ValueType::Object(_)) => {
            "Compare an attribute, like targetUser.id == submitter.id, not the whole person or group."
        }
        (one, other) if one == other || one.item().zip(other.item()).is_some() => return None,
        (ValueType::Date, _) => return date_comparison_error(right),
        (_, ValueType::Date) => return date_comparison_error(left),
        (ValueType::Number, _) | (_, ValueType::Number) if is_numeral(left) || is_numeral(right) => {
            "Write the number with no quotes and no thousands separator, like 30000 or 12.5."
        }
        _ => "This compares values of different kinds, such as text with a number, so its result would never change.",
    };
    Some(message.to_owned())
}

fn date_comparison_error(other: &Operand<'_, '_>) -> Option<String> {
    match literal_text(other.expression) {
        Some(text) if dates::is_date(text) => None,
        Some(text) if !text.is_empty() => Some(dates::not_a_date(text)),
        _ => Some("A date can only be compared with another date, or with one in quotes, like '2030-03-31'.".into()),
    }
}

fn membership_test_error(part: &Operand<'_, '_>, whole: &Operand<'_, '_>) -> Option<String> {
    let message = match (&whole.shape, literal_text(part.expression)) {
        (ValueType::ListOf(item), _) if matches!(**item, ValueType::Object(_) | ValueType::Unresolved) => {
            "Look in one attribute of the list, like submitter.id in reviewers | map(attribute='id')."
        }
        (ValueType::List | ValueType::ListOf(_) | ValueType::Text | ValueType::Entry | ValueType::Any, _) => {
            return None;
        }
        (ValueType::Date, Some(text)) if dates::is_part_of_date(text) => return None,
        (ValueType::Date, _) => "A date can only contain a part of year-month-day, like '2030-03'.",
        _ => "\"in\" needs a list or text on its right.",
    };
    Some(message.to_owned())
}
