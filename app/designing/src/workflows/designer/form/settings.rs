//! The settings that only some kinds of field have.

use countersign_domain::{
    forms::{DEFAULT_MAX_FILE_BYTES, as_input, size_in_words},
    templates::TypeScope,
    workflows::{FieldKind, Variable, VariableType, fields::MAX_ROWS},
};
use leptos::prelude::*;
use serde_json::Value;

use super::{columns, options};
use crate::workflows::designer::controls::{self, Binding, DraftPart, Lines};

/// Binds `key` to a setting of any of these kinds.
macro_rules! setting {
    ($part:ident, $key:literal, $($variant:ident)|+ => $name:ident) => {
        $part.bind($key, |field| match &mut field.kind {
            $(FieldKind::$variant(settings) => Some(&mut settings.$name),)+
            _ => None,
        })
    };
}

pub(super) fn of_kind(part: DraftPart<Variable>, kind: VariableType, scope: Signal<TypeScope>) -> Vec<AnyView> {
    let several =
        || controls::switch(setting!(part, "multiple", Person | Group | File => multiple), "Allow several", "");
    match kind {
        VariableType::String | VariableType::Text | VariableType::Email => {
            let (pattern, length) =
                (setting!(part, "pattern", Text => pattern), setting!(part, "maxLength", Text => max_length));
            let most = if kind == VariableType::Text { 20_000 } else { 1_000 };
            let inputs = (
                controls::count(length, "Most characters", 1..=most),
                controls::line(
                    pattern.or_empty(),
                    "Pattern",
                    "A regular expression for the whole answer, like [A-Z]{2}-\\d+.",
                ),
            );
            vec![limits(pattern.get().is_some() || length.get().is_some(), inputs.into_any())]
        }
        VariableType::Number => vec![range(part, ("Least", "Most"), "A number, or a template like {{budget}}.", scope)],
        VariableType::Money => {
            let currency =
                setting!(part, "currency", Money => currency).map(|code| code, |code| code.trim().to_uppercase());
            let common = ["EUR", "USD", "GBP", "CHF", "JPY"].map(String::from).into();
            vec![
                controls::suggesting_line(currency, "Currency", "Its code of three letters.", common),
                range(part, ("Least", "Most"), "An amount, or a template like {{budget}}.", scope),
            ]
        }
        VariableType::Date | VariableType::Datetime => {
            vec![range(part, ("Earliest", "Latest"), "Like 2030-03-31, {{today}} or {{start | add_days(30)}}.", scope)]
        }
        VariableType::Select | VariableType::Multiselect => options::controls(part, scope),
        VariableType::User => {
            let creating = controls::switch(
                setting!(part, "autoProvisionByEmail", Person => auto_provision_by_email),
                "Create the person if the address is new",
                "The submitter needs the permission \"Create people through workflows\".",
            );
            let approving = controls::switch(
                setting!(part, "mayApprove", Person => may_approve),
                "Whoever is named here may approve",
                "If not, they are a party like the submitter, and a confidential request is kept from them.",
            );
            [several(), approving].into_iter().chain(part.column.is_none().then_some(creating)).collect()
        }
        VariableType::Group => vec![several()],
        VariableType::File => vec![several(), file_limits(part)],
        VariableType::Table => vec![
            columns::list(part),
            controls::count(setting!(part, "minRows", Table => min_rows), "Fewest rows", 0..=MAX_ROWS),
            controls::count(setting!(part, "maxRows", Table => max_rows), "Most rows", 1..=MAX_ROWS),
        ],
        VariableType::Boolean | VariableType::Note => Vec::new(),
    }
}

fn limits(is_open: bool, inputs: AnyView) -> AnyView {
    view! { <details open=is_open><summary>"Limits"</summary><div class="stack">{inputs}</div></details> }.into_any()
}

fn range(
    part: DraftPart<Variable>,
    (least, most): (&'static str, &'static str),
    help: &'static str,
    scope: Signal<TypeScope>,
) -> AnyView {
    let min = part.bind("min", |field| Some(&mut field.kind.range_mut()?.min));
    let max = part.bind("max", |field| Some(&mut field.kind.range_mut()?.max));
    let as_text = |end: Binding<Option<Value>>| {
        // A number is stored as one, unless that would rewrite what is being typed, as "1.50".
        let write = |text: String| {
            let number = serde_json::from_str(&text)
                .ok()
                .filter(|number: &Value| number.is_number() && as_input(number) == text);
            number.or_else(|| (!text.is_empty()).then(|| text.into()))
        };
        end.map(|end| end.as_ref().map(as_input).unwrap_or_default(), write)
    };
    let inputs = (
        controls::template(as_text(min), least, "", scope, Lines::One),
        controls::template(as_text(max), most, help, scope, Lines::One),
    );
    limits(min.get().or(max.get()).is_some(), inputs.into_any())
}

fn file_limits(part: DraftPart<Variable>) -> AnyView {
    let sizes = || {
        let megabytes = [1, 2, 5, 25].map(|count| Some(count << 20));
        let mut sizes: Vec<Option<u64>> = megabytes.into_iter().chain([None]).collect();
        sizes.sort_by_key(|bytes| bytes.unwrap_or(DEFAULT_MAX_FILE_BYTES));
        sizes.into_iter().map(|bytes| (bytes, size_in_words(bytes.unwrap_or(DEFAULT_MAX_FILE_BYTES)).into())).collect()
    };
    let endings = setting!(part, "accept", File => accept);
    (
        controls::list(
            endings,
            ("Types", "type", "Endings such as .pdf. With none, any file is taken."),
            || ".pdf".into(),
            controls::plain_row,
        ),
        controls::select(setting!(part, "maxBytes", File => max_bytes), "Largest size", "", sizes),
    )
        .into_any()
}
