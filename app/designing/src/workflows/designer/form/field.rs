//! One field's settings.

use countersign_domain::{
    forms::{DEFAULT_MAX_FILE_BYTES, as_input, parse_answer, size_in_words},
    templates,
    workflows::{
        Choice, Definition, INITIATE, TextKey, Variable, VariableType, compared_options,
        editing::{name_for_label, unused_name},
    },
};
use countersign_ui::Icon;
use leptos::prelude::*;
use serde_json::Value;

use super::{TYPES, starter_options};
use crate::workflows::designer::controls::{self, Binding, DraftPart, Lines};

/// The name of a new field, until it has a label.
pub(super) const UNNAMED: &str = "field";

pub fn inspector(part: DraftPart<Variable>) -> AnyView {
    let (editor, index) = (part.editor, part.index);
    let name = part.bind("name", |field| Some(&mut field.name));
    let started_unnamed = name.get().trim_end_matches(|letter: char| letter.is_ascii_digit()) == UNNAMED;
    let label = Binding::new(
        editor,
        &part.path("label"),
        move || part.get().and_then(|field| field.label).unwrap_or_default(),
        move |draft, label| {
            set_label(draft, index, label, started_unnamed);
        },
    );
    // Arrow keys select other types on the way to the wanted one, so the options are kept to be put back.
    let last_options = StoredValue::new(Vec::new());
    let kind = Binding::new(
        editor,
        &part.path("type"),
        move || part.get().map(|field| field.kind),
        move |draft, kind| last_options.update_value(|last| set_kind(&mut draft.variables[index], kind, last)),
    );
    let is_bound = part.bind("selfService", |field| Some(&mut field.self_service));
    let delete = move |_| {
        editor.edit(|draft| draft.delete_field(index));
        editor.selected_field.set(None);
    };
    let by_kind = move || {
        let (kind, is_bound_now) = (kind.get(), is_bound.get());
        untrack(|| {
            let who = [(true, "Self-service"), (false, "Someone picks the person")];
            let help = "Self-service is the submitter, or the person they submit for. \
                It is never shown, and cannot be forged.";
            view! {
                {(kind == Some(VariableType::User)).then(|| {
                    controls::segmented(
                        "who",
                        "Who is it?",
                        help,
                        &who,
                        Signal::derive(move || is_bound.get()),
                        Callback::new(move |bound| is_bound.set(bound)),
                    )
                })}
                {matches!(kind, Some(VariableType::Select | VariableType::Multiselect)).then(|| options(part))}
                {(!is_bound_now).then(|| answered(part, kind))}
            }
        })
    };
    view! {
        <div class="stack" data-path=format!("variables[{index}]")>
            <div class="inspector-title">
                <h2>"Field"</h2>
                <button type="button" class="tool" aria-label="Delete field" title="Delete" on:click=delete>
                    {Icon::Bin.view()}
                </button>
            </div>
            {controls::line(label, "Label", "")}
            {controls::select(kind, "Type", "", || TYPES.map(|(kind, title)| (Some(kind), title.to_owned())).to_vec())}
            {by_kind}
            {controls::rename_input(
                name,
                "Variable name",
                "How steps and the API refer to it. Renaming it rewrites the steps.",
                move |new| editor.rename_variable(&untrack(|| name.get()), &new),
            )}
        </div>
    }
    .into_any()
}

/// The settings of a field that somebody fills in.
fn answered(part: DraftPart<Variable>, kind: Option<VariableType>) -> Vec<AnyView> {
    let (editor, index) = (part.editor, part.index);
    let scope = Memo::new(move |_| editor.validation.read().field_scopes.get(index).cloned().unwrap_or_default());
    vec![
        controls::switch(part.bind("required", |field| Some(&mut field.required)), "Required", ""),
        controls::line(part.bind("description", |field| Some(&mut field.description)).or_empty(), "Help text", ""),
        default_value(part, kind),
        controls::condition(
            part.bind("visibleWhen", |field| Some(&mut field.visible_when)).or_empty(),
            "Show only when",
            "",
            scope.into(),
        ),
        stages(part),
        controls::switch(
            part.bind("reapprove", |field| Some(&mut field.reapprove)),
            "Ask approvers again if it changes",
            "When a later step changes it, the approvals already given are asked again, and conditions are judged again.",
        ),
        match kind {
            Some(VariableType::User) => controls::switch(
                part.bind("autoProvisionByEmail", |field| Some(&mut field.auto_provision_by_email)),
                "Create the person if the address is new",
                "The submitter needs the permission \"Create people through workflows\".",
            ),
            Some(VariableType::Group) => ().into_any(),
            Some(VariableType::File) => file_limits(part),
            _ => controls::switch(
                part.bind("pii", |field| Some(&mut field.pii)),
                "Personal data",
                "Stored encrypted, and masked on pages and in automatic mail.",
            ),
        },
    ]
}

fn file_limits(part: DraftPart<Variable>) -> AnyView {
    let sizes = || {
        let megabytes = [1, 2, 5, 25].map(|count| Some(count << 20));
        let mut sizes: Vec<Option<u64>> = megabytes.into_iter().chain([None]).collect();
        sizes.sort_by_key(|bytes| bytes.unwrap_or(DEFAULT_MAX_FILE_BYTES));
        sizes.into_iter().map(|bytes| (bytes, size_in_words(bytes.unwrap_or(DEFAULT_MAX_FILE_BYTES)).into())).collect()
    };
    let endings = part.bind("accept", |field| Some(&mut field.accept));
    (
        controls::list(
            endings,
            ("Types", "type", "Endings such as .pdf. With none, any file is taken."),
            || ".pdf".into(),
            controls::plain_row,
        ),
        controls::select(part.bind("maxBytes", |field| Some(&mut field.max_bytes)), "Largest size", "", sizes),
    )
        .into_any()
}

/// A new field's name follows its label. An older one's stays, because programs may already send it.
fn set_label(draft: &mut Definition, index: usize, label: String, started_unnamed: bool) {
    let Variable { name, label: before, .. } = draft.variables[index].clone();
    let stem = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
    let followed = before.as_deref().and_then(name_for_label).is_some_and(|derived| derived == name || derived == stem);
    if started_unnamed && (stem == UNNAMED || followed) {
        let wanted = name_for_label(&label).unwrap_or_else(|| UNNAMED.into());
        let new = unused_name(&wanted, |candidate| candidate != name && draft.uses_name(candidate));
        let mut renamed = draft.clone();
        if renamed.rename_variable(&name, &new).is_ok_and(|doubts| doubts.is_empty()) {
            *draft = renamed;
        }
    }
    draft.variables[index].label = Some(label).filter(|label| !label.is_empty());
}

fn set_kind(field: &mut Variable, kind: Option<VariableType>, last_options: &mut Vec<Choice>) {
    let Some(kind) = kind else { return };
    if !field.options.is_empty() {
        last_options.clone_from(&field.options);
    }
    let starters = starter_options(kind);
    field.options = if starters.is_empty() || last_options.is_empty() { starters } else { last_options.clone() };
    field.auto_provision_by_email = false;
    (field.accept, field.max_bytes) = (Vec::new(), None);
    field.pii &= !matches!(kind, VariableType::User | VariableType::Group | VariableType::File);
    (field.kind, field.self_service, field.default_value) = (kind, false, None);
}

/// An option keeps its value when its label is edited, if it has one of its own, or a rule or a translation names it.
fn options(part: DraftPart<Variable>) -> AnyView {
    let read = move || part.get().map(|field| field.options).unwrap_or_default();
    let choices = Binding::new(part.editor, &part.path("options"), read, move |draft, options| {
        draft.set_options(part.index, options)
    });
    let write = move |labels: Vec<String>| {
        let before = untrack(|| choices.get());
        let is_edit = labels.len() == before.len();
        let in_rules = untrack(|| part.get().map(|field| compared_options(&part.editor.definition.read(), &field)))
            .unwrap_or_default();
        let (draft, name) =
            untrack(|| (part.editor.definition.get(), part.get().map(|field| field.name).unwrap_or_default()));
        let is_named = |value: &String| {
            in_rules.iter().any(|(_, named)| named == value)
                || draft.is_translated(&TextKey::OptionLabel(name.clone(), value.clone()))
        };
        let choice = |(index, label): (usize, String)| match before
            .iter()
            .find(|choice| !is_edit && choice.label() == label)
            .or(before.get(index).filter(|_| is_edit))
        {
            Some(Choice::Labelled { value, .. }) => Choice::Labelled { value: value.clone(), label },
            Some(Choice::Plain(value)) if *value != label && is_named(value) => {
                Choice::Labelled { value: value.clone(), label }
            }
            _ => Choice::Plain(label),
        };
        labels.into_iter().enumerate().map(choice).collect()
    };
    let labels = choices.map(|choices| choices.iter().map(|choice| choice.label().to_owned()).collect(), write);
    controls::list(labels, ("Options", "option", ""), String::new, controls::plain_row)
}

fn default_value(part: DraftPart<Variable>, kind: Option<VariableType>) -> AnyView {
    const LABEL: &str = "Default";
    let value = part.bind("defaultValue", |field| Some(&mut field.default_value));
    let as_text =
        |value: Option<Value>| value.map(|value| as_input(value.get(0).unwrap_or(&value))).unwrap_or_default();
    let text = value.map(as_text, move |text| {
        // A number is stored as one, unless that would rewrite what is being typed, as "1." or "1.50".
        let typed =
            untrack(|| part.get()).filter(|field| field.kind == VariableType::Number && templates::is_literal(&text));
        let number = typed
            .and_then(|field| parse_answer(&field, &text.as_str().into()).ok()?)
            .filter(|number| as_input(number) == text);
        number.or_else(|| (!text.is_empty()).then(|| text.into()))
    });
    match kind {
        Some(VariableType::File) => ().into_any(),
        Some(VariableType::Boolean) => controls::switch(
            value.map(|value| value == Some(true.into()), |ticked| ticked.then_some(true.into())),
            "Ticked by default",
            "",
        ),
        Some(VariableType::Select | VariableType::Multiselect) => controls::select(text, LABEL, "", move || {
            let choices = part.get().map(|field| field.options).unwrap_or_default();
            [(String::new(), "None".to_owned())]
                .into_iter()
                .chain(choices.iter().map(|choice| (choice.value().to_owned(), choice.label().to_owned())))
                .collect()
        }),
        Some(VariableType::Group) => controls::optional_group(text, LABEL, "", "None"),
        _ => {
            let scope = Memo::new(move |_| part.editor.validation.read().default_scope.clone());
            controls::template(
                text,
                LABEL,
                "Type {{ for the submitter's or the target's details.",
                scope.into(),
                Lines::One,
            )
        }
    }
}

fn stages(part: DraftPart<Variable>) -> AnyView {
    let listed = part.bind("editableIn", |field| Some(&mut field.editable_in));
    let only_form = || vec![INITIATE.to_owned()];
    let stages = listed.map(
        move |stages| if stages.is_empty() { only_form() } else { stages },
        move |stages| if stages == only_form() { Vec::new() } else { stages },
    );
    controls::checkboxes(stages, ("Who fills it in", ""), 1, move || {
        let approvals = part
            .editor
            .definition
            .read()
            .steps
            .iter()
            .filter(|step| step.waits())
            .map(|step| (step.id.clone(), step.title().to_owned()))
            .collect::<Vec<_>>();
        [(INITIATE.to_owned(), "The submitter".to_owned())].into_iter().chain(approvals).collect()
    })
}
