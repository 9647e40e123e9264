//! Compares two values, and refuses comparisons for which Jinja would give a meaningless result.
//!
//! Jinja orders values of different types by type: `none` is less than 100, and "2.00" is more than 1000. It orders
//! dates as text, so every date is after "03/01/2027". Either could route a request around its approval.

use minijinja::machinery::ast::{CompareOpKind, Expr};

use super::{
    Fault, comparisons, dates,
    value::{Data, Value},
};
use crate::{people::department_key, workflows::VariableType};

const NOT_A_DATE: &str = "it compares a date with something that is not a date like 2030-03-31";
const SEVERAL_CHOICES: &str = "it compares several choices with a single value";

pub(super) struct Side<'a> {
    pub expression: &'a Expr<'a>,
    pub value: Value<'a>,
}

impl Side<'_> {
    /// Whether it is declared as a date. A text field that happens to hold a date is not.
    fn is_date(&self) -> bool {
        self.value.field.is_some_and(|field| field.kind.tag() == VariableType::Date)
            || self.is_attribute(".profile.startDate")
            || self.is_attribute(".profile.endDate")
    }

    fn is_attribute(&self, ending: &str) -> bool {
        comparisons::path_of(self.expression).is_some_and(|path| path.ends_with(ending))
    }

    fn equals(&self, other: &Value<'_>) -> bool {
        match self.value.text().zip(other.text()).filter(|_| self.is_attribute(".profile.department")) {
            Some((one, other)) => department_key(one) == department_key(other),
            None => self.value.equals(other),
        }
    }

    fn is_text(&self, test: fn(&str) -> bool) -> bool {
        self.value.text().is_some_and(test)
    }

    /// Repeats the validator's checks, because versions that were published before those existed still run.
    fn mistake(&self, is_order: bool, other: &Self) -> Option<&'static str> {
        let is_several = matches!(&self.value.data, Data::List(items) if items.len() > 1);
        if !is_order && is_several && other.value.text().is_some() {
            return Some(SEVERAL_CHOICES);
        }
        let is_mismatch = self.is_text(dates::is_date)
            && !other.value.is_absent()
            && !other.is_text(dates::starts_with_date)
            && (is_order || self.is_date() || other.is_text(dates::is_misspelt_date));
        is_mismatch.then_some(NOT_A_DATE)
    }
}

fn require_comparable(left: &Side<'_>, is_order: bool, right: &Side<'_>) -> Result<(), Fault> {
    left.mistake(is_order, right).or_else(|| right.mistake(is_order, left)).map(Fault::Mistake).map_or(Ok(()), Err)
}

pub(super) fn holds<'a>(
    left: &Side<'a>,
    relation: &CompareOpKind,
    right: &Side<'a>,
    is_strict: bool,
) -> Result<bool, Fault> {
    let (one, other) = (&left.value, &right.value);
    let order = || {
        match (&one.data, &other.data) {
            (Data::Number(_), Data::Number(_)) | (Data::Text(_), Data::Text(_)) => {}
            _ if !is_strict => {}
            _ if one.is_absent() || other.is_absent() => return Err(Fault::Empty),
            _ => return Err(Fault::Invalid(format!("it compares a {} with a {}", one.kind(), other.kind()))),
        }
        require_comparable(left, true, right).map(|()| one.order(other))
    };
    let equals = || require_comparable(left, false, right).map(|()| left.equals(other) || right.equals(one));
    Ok(match relation {
        CompareOpKind::Eq => equals()?,
        CompareOpKind::Ne => !equals()?,
        CompareOpKind::Lt => order()?.is_lt(),
        CompareOpKind::Lte => order()?.is_le(),
        CompareOpKind::Gt => order()?.is_gt(),
        CompareOpKind::Gte => order()?.is_ge(),
        CompareOpKind::In => contains(right, left)?,
        CompareOpKind::NotIn => !contains(right, left)?,
    })
}

fn contains<'a>(whole: &Side<'a>, part: &Side<'a>) -> Result<bool, Fault> {
    match (&whole.value.data, whole.expression) {
        (Data::List(items), expression) => {
            let written = if let Expr::List(list) = expression { list.items.as_slice() } else { &[] };
            for (expression, item) in written.iter().zip(items.iter()) {
                require_comparable(part, false, &Side { expression, value: item.clone() })?;
            }
            Ok(items.iter().any(|item| part.equals(item)))
        }
        (Data::Text(_), _) if whole.is_date() && !part.value.is_absent() && !part.is_text(dates::is_part_of_date) => {
            Err(Fault::Mistake(NOT_A_DATE))
        }
        (Data::Text(text), _) => Ok(text.contains(&part.value.spelled())),
        (Data::Object(object), _) => Ok(part.value.text().is_some_and(|key| object.contains_key(key))),
        (Data::Skipped, _) => Ok(false),
        (Data::None, _) => Err(Fault::Empty),
        _ => Err(Fault::Invalid(format!("it looks for something in a {}", whole.value.kind()))),
    }
}
