//! `{{ templates }}` and conditions, in a subset of Jinja.
//!
//! A template is rendered once. What it puts in is data: it is not rendered again, and
//! [`RichText`] keeps it apart from the author's Markdown.

mod check;
mod comparing;
mod comparisons;
mod dates;
mod evaluator;
mod filters;
mod number;
mod operands;
mod rich_text;
mod shape;
mod uses;
mod value;

pub(crate) use check::{NO_VALUE, is_within_limits, possible_texts};
pub use check::{check_condition, check_template, shape_of};
pub(crate) use comparisons::{
    LiteralComparison, Relation, literal_comparisons_in_condition, literal_comparisons_in_template,
};
use countersign_i18n::Locale;
pub use dates::is_date;
pub(crate) use dates::not_a_date;
use evaluator::{Evaluator, Purpose};
pub(crate) use filters::MEMBERSHIPS;
use minijinja::machinery::{self, WhitespaceConfig, ast::Stmt};
pub(crate) use number::Number;
pub use rich_text::{Piece, RichText};
pub(crate) use shape::texts;
pub use shape::{TypeScope, ValueType};
pub(crate) use uses::{
    attributes_of, custom_attributes_in, names_in_condition, names_in_template, tested_groups, uses_in_condition,
    uses_in_template, uses_of_column,
};
use value::{Data, Value};

pub use crate::compat::templates::*;
use crate::{Values, calendar::Calendar, workflows::Variable};

/// The date in the installation's time zone, unless the workflow has a variable of this name.
pub const TODAY: &str = "today";

const MAX_RENDERED_BYTES: usize = 200_000;

pub fn is_literal(template: &str) -> bool {
    !["{{", "{%", "{#"].iter().any(|opener| template.contains(opener))
}

/// The values that templates see. Each public method's error is a cause fit to show.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub variables: &'a [Variable],
    pub values: &'a Values,
    pub calendar: Option<&'a Calendar>,
    /// A table's columns and one row's cells, which are in scope by name and hide variables of the same name.
    pub row: Option<(&'a [Variable], &'a Values)>,
}

/// Why a template or an expression has no result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    /// It needs an answer that has not been given.
    Empty,
    /// It needs what only the server has: masked personal data, or the columns of an option.
    Masked,
    OutOfFuel,
    TooLong,
    /// It is wrong whatever the answers are.
    Mistake(&'static str),
    Invalid(String),
}

impl<'a> Context<'a> {
    pub fn new(variables: &'a [Variable], values: &'a Values, calendar: Option<&'a Calendar>) -> Self {
        Self { variables, values, calendar, row: None }
    }

    pub fn rich_text(&self, template: &str) -> Result<RichText, String> {
        self.render(Purpose::Text, template).map(RichText::from_marked).map_err(|fault| fault.explain(template))
    }

    /// Like [`Self::rich_text`], with labels for choices and currencies for money.
    pub fn for_people(&self, template: &str, locale: &Locale) -> Result<RichText, String> {
        self.render(Purpose::People(locale), template)
            .map(RichText::from_marked)
            .map_err(|fault| fault.explain(template))
    }

    pub fn text(&self, template: &str) -> Result<String, String> {
        self.rich_text(template).map(|text| text.plain())
    }

    /// Renders a template with ids for people and keys for groups, where [`Self::text`] would print their names.
    pub fn reference(&self, template: &str) -> Result<String, String> {
        self.try_reference(template).map_err(|fault| fault.explain(template))
    }

    pub(crate) fn try_reference(&self, template: &str) -> Result<String, Fault> {
        self.render(Purpose::Reference, template).map(|text| text.trim().to_owned())
    }

    /// A reference for each item, if the template is one `{{ expression }}` and that gives a list.
    pub(crate) fn references_in_list(&self, template: &str) -> Option<Vec<String>> {
        self.evaluate(only_expression(template)?, |value| match &value.data {
            Data::List(items) => Some(items.iter().map(Value::as_reference).collect()),
            _ => None,
        })
        .ok()?
    }

    pub fn condition(&self, expression: &str) -> Result<bool, String> {
        self.holds(expression).map_err(|fault| fault.explain(expression))
    }

    pub(crate) fn holds(&self, expression: &str) -> Result<bool, Fault> {
        self.evaluate(expression, |value| value.is_true())
    }

    /// Whether a field with this `visibleWhen` is shown. A condition that lacks an answer, such as `amount > 5000` with
    /// no amount, hides the field. A faulty condition shows it, so that an author's mistake never skips a question.
    /// So does one that a page cannot judge, since the server may find it true.
    pub fn shows(&self, condition: &str) -> bool {
        self.holds(condition).unwrap_or_else(|fault| matches!(fault, Fault::Mistake(_) | Fault::Masked))
    }

    /// An expression's value. A number is given as its decimal digits too, of which JSON would keep only 15.
    pub(crate) fn compute(&self, expression: &str) -> Result<Computed, Fault> {
        self.evaluate(expression, |value| Computed {
            json: value.to_json(),
            plain: value.plain().to_json(),
            number: if let Data::Number(number) = value.data { Some(number) } else { None },
            text: value.readable(),
            is_true: value.is_true(),
        })
    }

    fn evaluate<T>(&self, expression: &str, read: impl FnOnce(Value<'_>) -> T) -> Result<T, Fault> {
        let parsed = machinery::parse_expr(expression).map_err(Fault::of_syntax)?;
        Evaluator::new(*self, Purpose::Decision).value(&parsed).map(read)
    }

    fn render(&self, purpose: Purpose<'_>, template: &str) -> Result<String, Fault> {
        if is_literal(template) {
            return Ok(template.to_owned());
        }
        let (parsed, mut output) = ([parse(template).map_err(Fault::of_syntax)?], String::new());
        Evaluator::new(*self, purpose).run(&parsed, &mut output)?;
        Ok(output)
    }
}

pub(crate) struct Computed {
    pub json: serde_json::Value,
    /// With its value for an option from data.
    pub plain: serde_json::Value,
    pub number: Option<Number>,
    pub text: String,
    pub is_true: bool,
}

fn parse(template: &str) -> Result<Stmt<'_>, minijinja::Error> {
    machinery::parse(template, "template", Default::default(), WhitespaceConfig::default())
}

/// The expression of a template that has nothing else.
pub(crate) fn only_expression(template: &str) -> Option<&str> {
    template.trim().strip_prefix("{{")?.strip_suffix("}}").filter(|inner| !inner.contains("}}"))
}

impl Fault {
    fn unsupported() -> Self {
        Self::Invalid("it uses what templates do not have".into())
    }

    fn of_syntax(error: minijinja::Error) -> Self {
        Self::Invalid(error.detail().unwrap_or("it cannot be read").into())
    }

    pub fn explain(self, source: &str) -> String {
        let cause = match self {
            Self::Empty => "it needs a value that is empty".to_owned(),
            Self::Masked => "it needs personal data that is masked here".to_owned(),
            Self::OutOfFuel => "it takes too many operations".to_owned(),
            Self::TooLong => format!("its result is longer than {MAX_RENDERED_BYTES} bytes"),
            Self::Mistake(cause) => cause.to_owned(),
            Self::Invalid(cause) => cause,
        };
        format!("\"{}\" does not resolve: {cause}.", crate::text::one_line(source, 120))
    }
}
