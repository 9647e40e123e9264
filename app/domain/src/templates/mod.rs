//! `{{ templates }}` and conditions, in a subset of Jinja.
//!
//! A template is rendered once. What it puts in is data: it is not rendered again, and
//! [`RichText`] keeps it apart from the author's Markdown.

mod check;
mod environment;
mod judge;
mod rich_text;
mod shape;
mod uses;

use std::{collections::BTreeMap, io};

pub(crate) use check::is_manageable;
pub use check::{check_condition, check_template};
use environment::{REFERENCES, TEXT};
use minijinja::{Environment, ErrorKind, Value};
pub use rich_text::{Piece, RichText};
pub(crate) use shape::texts;
pub use shape::{Scope, Shape};
pub(crate) use uses::{custom_attributes_in, uses_in_condition, uses_in_template};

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

    /// Renders a person as their id and a group as its key, where text has their names.
    pub fn reference(&self, template: &str) -> Result<String, String> {
        self.render(&REFERENCES, template).map(|text| text.trim().to_owned())
    }

    pub fn condition(&self, expression: &str) -> Result<bool, String> {
        judge::Judge { source: expression, root: self.root() }.verdict().map_err(|error| explain(expression, &error))
    }

    fn render(&self, environment: &Environment<'static>, template: &str) -> Result<String, String> {
        if is_literal(template) {
            return Ok(template.to_owned());
        }
        let mut output = Bounded(Vec::new());
        environment
            .template_from_str(template)
            .and_then(|compiled| compiled.render_captured_to(self.root(), &mut output).map(drop))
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
