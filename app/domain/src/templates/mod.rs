//! `{{ templates }}` and conditions, in a subset of Jinja.
//!
//! A template is rendered once. What it puts in is data: it is not rendered again, and
//! [`RichText`] keeps it apart from the author's Markdown.

mod check;
mod comparisons;
mod dates;
mod environment;
mod evaluator;
mod operands;
mod rich_text;
mod shape;
mod uses;

use std::{collections::BTreeMap, io};

pub(crate) use check::{NO_VALUE, is_within_limits, shape_of};
pub use check::{check_condition, check_template};
pub(crate) use comparisons::{
    LiteralComparison, Relation, literal_comparisons_in_condition, literal_comparisons_in_template,
};
pub use dates::is_date;
pub(crate) use dates::not_a_date;
use environment::{REFERENCES, TEXT};
use minijinja::{Environment, ErrorKind, Value};
pub use rich_text::{Piece, RichText};
pub(crate) use shape::texts;
pub use shape::{TypeScope, ValueType};
pub(crate) use uses::{custom_attributes_in, uses_in_condition, uses_in_template};

pub use crate::compat::templates::*;
use crate::{
    Values,
    workflows::{Variable, VariableType},
};

const MAX_RENDERED_BYTES: usize = 200_000;

pub fn is_literal(template: &str) -> bool {
    !["{{", "{%", "{#"].iter().any(|opener| template.contains(opener))
}

/// The values that templates see. Each method's error is a cause fit to show.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub variables: &'a [Variable],
    pub values: &'a Values,
}

impl Context<'_> {
    pub fn rich_text(&self, template: &str) -> Result<RichText, String> {
        self.render(&TEXT, template).map(RichText::from_marked)
    }

    pub fn text(&self, template: &str) -> Result<String, String> {
        self.rich_text(template).map(|text| text.plain())
    }

    /// Renders a template with ids for people and keys for groups, where [`Self::text`] would print their names.
    pub fn reference(&self, template: &str) -> Result<String, String> {
        self.render(&REFERENCES, template).map(|text| text.trim().to_owned())
    }

    pub fn condition(&self, expression: &str) -> Result<bool, String> {
        self.evaluator_for(expression).evaluate().map_err(|error| explain(expression, &error))
    }

    /// Whether a field with this `visibleWhen` is shown. A condition that lacks an answer, such as `amount > 5000` with
    /// no amount, hides the field. A faulty condition shows it, so that an author's mistake never skips a question.
    pub fn shows(&self, condition: &str) -> bool {
        self.evaluator_for(condition).evaluate().unwrap_or_else(|error| evaluator::is_authors_mistake(&error))
    }

    fn evaluator_for<'a>(&'a self, source: &'a str) -> evaluator::Evaluator<'a> {
        evaluator::Evaluator { source, variables: self.variables, root: self.root() }
    }

    fn render(&self, environment: &Environment<'static>, template: &str) -> Result<String, String> {
        if is_literal(template) {
            return Ok(template.to_owned());
        }
        let (evaluator_for, mut output) = (self.evaluator_for(template), Bounded(Vec::new()));
        evaluator_for
            .check_template()
            .and_then(|()| environment.template_from_str(template))
            .and_then(|compiled| compiled.render_captured_to(evaluator_for.root.clone(), &mut output).map(drop))
            .map_err(|error| explain(template, &error))?;
        Ok(String::from_utf8_lossy(&output.0).into_owned())
    }

    /// Gives every declared variable a value, so that an unanswered field reads as empty.
    fn root(&self) -> Value {
        let empty = |variable: &Variable| match variable.kind {
            VariableType::String | VariableType::Text | VariableType::Email | VariableType::Select => Value::from(""),
            VariableType::Boolean => Value::from(false),
            VariableType::Multiselect => Value::from(Vec::<Value>::new()),
            VariableType::Number
            | VariableType::Date
            | VariableType::User
            | VariableType::Group
            | VariableType::File => Value::from(()),
        };
        let declared = self.variables.iter().map(|variable| (variable.name.clone(), empty(variable)));
        let given = self.values.iter().map(|(name, value)| (name.clone(), Value::from_serialize(value)));
        let mut root: BTreeMap<String, Value> = declared.collect();
        root.extend(given);
        Value::from(root)
    }
}

fn explain(source: &str, error: &minijinja::Error) -> String {
    let cause = match error.kind() {
        ErrorKind::UndefinedError => "it needs a value that is empty".to_owned(),
        ErrorKind::OutOfFuel => "it takes too many operations".to_owned(),
        ErrorKind::WriteFailure => format!("its result is longer than {MAX_RENDERED_BYTES} bytes"),
        kind => error.detail().map_or_else(|| kind.to_string(), str::to_owned),
    };
    format!("\"{}\" does not resolve: {cause}.", crate::text::one_line(source, 120))
}

struct Bounded(Vec<u8>);

impl io::Write for Bounded {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.len() + bytes.len() > MAX_RENDERED_BYTES {
            return Err(io::ErrorKind::StorageFull.into());
        }
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
