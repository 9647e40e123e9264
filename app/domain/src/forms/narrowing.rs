//! Which options a field has on offer, given the form's other answers.

use serde_json::Value;

use super::{Completeness, Form, Lookup, checking::Resolver, path_of};
use crate::{
    Values,
    templates::Fault,
    workflows::{FieldKind, fields::OptionsFrom},
};

impl Lookup<'_> {
    /// Where the options come from, with the answers put into its templates. `None` while one of those is missing.
    pub(crate) fn source(&self) -> Option<OptionsFrom> {
        let mut source = self.field.kind.options_from()?.clone();
        let is_list = matches!(source, OptionsFrom::List { .. });
        for template in source.templates_mut().values_mut() {
            *template = match self.context.try_reference(template) {
                Err(Fault::Empty) if !is_list => String::new(),
                rendered => rendered.ok().filter(|text| !is_list || !text.is_empty() || template.is_empty())?,
            };
        }
        Some(source)
    }
}

impl Form<'_> {
    /// What narrows the options of the field at `path`, such as `lines[2].costCentre`. `resolve` looks up the other
    /// options that were chosen. `None` if the field is not shown, or an answer that it depends on is missing.
    pub fn options_at(self, path: &str, mut given: Values, resolve: Resolver<'_>) -> Option<OptionsFrom> {
        // Only an answer is looked up, so the field is given one.
        let mut parts = path.split(['[', ']', '.']).filter(|part| !part.is_empty());
        let place = given.entry(parts.next().unwrap_or_default()).or_insert(Value::Null);
        match (parts.next().and_then(|row| row.parse::<usize>().ok()), parts.next()) {
            (Some(row), Some(column)) => {
                place.get_mut(row).and_then(Value::as_object_mut).map(|cells| cells.insert(column.into(), "?".into()));
            }
            _ => *place = "?".into(),
        }
        let (wanted, mut source) = (path_of(path), None);
        let is_wanted = |path: &str| path.trim_end_matches("[0]") == wanted.trim_end_matches("[0]");
        self.check_with(&given, Completeness::Partial, &mut |lookup| match lookup.field.kind {
            _ if is_wanted(lookup.path) => {
                source = lookup.source();
                Ok(Value::Null)
            }
            FieldKind::Choice(_) => resolve(lookup),
            _ => Ok(lookup.named.into()),
        });
        source
    }
}
