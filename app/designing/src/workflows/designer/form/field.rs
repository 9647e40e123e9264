//! One field's settings.

use countersign_domain::{
    forms::{as_input, parse_answer},
    templates::{self, TypeScope},
    workflows::{
        Definition, FieldKind, INITIATE, Variable, VariableType,
        editing::{name_for_label, unused_name},
        with_fields,
    },
};
use countersign_ui::{self as ui, Icon};
use leptos::prelude::*;
use serde_json::Value;

use super::{TYPES, columns, settings, starter};
use crate::workflows::designer::controls::{self, Binding, DraftPart, Lines};

/// The name of a new field, until it has a label.
pub(super) const UNNAMED: &str = "field";

/// What decides which controls a field has.
#[derive(Clone, Copy, PartialEq)]
struct Shape {
    kind: VariableType,
    is_bound: bool,
    is_calculated: bool,
}

fn stem(name: &str) -> &str {
    name.trim_end_matches(|letter: char| letter.is_ascii_digit())
}

pub fn inspector(part: DraftPart<Variable>) -> AnyView {
    let DraftPart { editor, index, column, .. } = part;
    let name = part.bind("name", |field| Some(&mut field.name));
    let started_unnamed = [UNNAMED, columns::UNNAMED].contains(&stem(&name.get()));
    let label = Binding::new(
        editor,
        &part.path("label"),
        move || part.get().and_then(|field| field.label).unwrap_or_default(),
        move |draft, label| set_label(draft, (index, column), label, started_unnamed),
    );
    // Arrow keys select other types on the way to the wanted one, so what those had is kept to be put back.
    let earlier_kinds = StoredValue::new(Vec::new());
    let kind = Binding::new(
        editor,
        &part.path("type"),
        move || part.get().map(|field| field.kind.tag()),
        move |draft, kind| earlier_kinds.update_value(|earlier| set_kind(draft, (index, column), kind, earlier)),
    );
    let kinds = move || {
        let fits = |(kind, _): &(VariableType, &str)| {
            column.is_none() || !matches!(kind, VariableType::Table | VariableType::Note)
        };
        TYPES.into_iter().filter(fits).map(|(kind, title)| (Some(kind), title.to_owned())).collect()
    };
    let to_table = move || {
        editor.selected_column.set(None);
        ui::focus_soon(".inspector .add".into());
    };
    let delete = move |_| match column {
        Some(column) => {
            editor.edit(|draft| draft.delete_column(index, column));
            to_table();
        }
        None => {
            editor.edit(|draft| draft.delete_field(index));
            editor.selected_field.set(None);
        }
    };
    let rename = move |new: String| {
        let doubts = editor.edit(|draft| rename(draft, (index, column), &new)).transpose()?;
        editor.notices.set(doubts.unwrap_or_default());
        Ok(())
    };
    let shape = Memo::new(move |_| {
        let field = part.get()?;
        Some(Shape { kind: field.kind.tag(), is_bound: field.self_service, is_calculated: field.formula.is_some() })
    });
    let tag = Memo::new(move |_| shape.get().map(|shape| shape.kind));
    let (title, deleting) = if column.is_some() { ("Column", "Delete column") } else { ("Field", "Delete field") };
    let back = column.map(|_| {
        let table = move || DraftPart::field(editor, index, None).get().map(|table| table.title());
        view! {
            <button type="button" class="add" on:click=move |_| to_table()>
                {Icon::Back.view()} "Back to " {table}
            </button>
        }
    });
    view! {
        <div class="stack" data-path=part.own_path()>
            {back}
            <div class="inspector-title">
                <h2>{title}</h2>
                <button type="button" class="tool" aria-label=deleting title="Delete" on:click=delete>
                    {Icon::Bin.view()}
                </button>
            </div>
            {controls::line(label, "Label", "")}
            {controls::select(kind, "Type", "", kinds)}
            {move || tag.get().map(|kind| untrack(|| where_from(part, kind)))}
            {move || shape.get().filter(|shape| !shape.is_bound).map(|shape| untrack(|| by_shape(part, shape)))}
            {controls::rename_input(
                name,
                "Variable name",
                "How steps and the API refer to it. Renaming it rewrites the steps.",
                rename,
            )}
        </div>
    }
    .into_any()
}

/// The choice between somebody filling it in, and the server setting it.
fn where_from(part: DraftPart<Variable>, kind: VariableType) -> AnyView {
    if kind == VariableType::User && part.column.is_none() {
        let is_bound = part.bind("selfService", |field| Some(&mut field.self_service));
        let who = [(true, "Self-service"), (false, "Someone picks the person")];
        let help =
            "Self-service is the submitter, or the person they submit for. It is never shown, and cannot be forged.";
        let (value, choose) = (Signal::derive(move || is_bound.get()), Callback::new(move |bound| is_bound.set(bound)));
        return controls::segmented("who", "Who is it?", help, &who, value, choose);
    }
    let calculate = move |is_calculated: bool| {
        part.editor.edit(|draft| {
            let field = draft.field_mut(part.index, part.column)?;
            (field.formula, field.default_value, field.required) = (is_calculated.then(String::new), None, false);
            field.editable_in.clear();
            Some(())
        });
    };
    let is_calculated = Signal::derive(move || part.get().is_some_and(|field| field.formula.is_some()));
    let ways = [(false, "Filled in"), (true, "Calculated")];
    let choice =
        || controls::segmented("calculated", "Its value is", "", &ways, is_calculated, Callback::new(calculate));
    FieldKind::new(kind).can_be_computed().then(choice).into_any()
}

/// What a field's formula, limits and filter may use. A column also has the rest of its row.
fn form_scope(part: DraftPart<Variable>) -> Signal<TypeScope> {
    let DraftPart { editor, index, column, .. } = part;
    let scope = Memo::new(move |_| {
        let draft = editor.definition.read();
        let row = draft.field(index, None).filter(|_| column.is_some()).map_or(&[][..], Variable::columns);
        with_fields(&editor.validation.read().form_scope, row)
    });
    scope.into()
}

fn by_shape(part: DraftPart<Variable>, Shape { kind, is_calculated, .. }: Shape) -> Vec<AnyView> {
    let DraftPart { editor, index, column, .. } = part;
    let (is_note, whole) = (kind == VariableType::Note, form_scope(part));
    let (is_asked, is_field) = (!is_note && !is_calculated, column.is_none());
    let earlier = Memo::new(move |_| editor.validation.read().field_scopes.get(index).cloned().unwrap_or_default());
    let description = part.bind("description", |field| Some(&mut field.description)).or_empty();
    let formula = || {
        let formula = part.bind("formula", |field| field.formula.as_mut());
        let help = if is_field {
            "Like lines | sum(attribute='amount'), or start | days_until(end)."
        } else {
            "Like quantity * price."
        };
        controls::expression(formula, "Formula", help, whole)
    };
    let reapprove = || {
        controls::switch(
            part.bind("reapprove", |field| Some(&mut field.reapprove)),
            "Ask approvers again if it changes",
            "When a later step changes it, the approvals already given are asked again, and conditions are judged again.",
        )
    };
    let personal = move || {
        let pii = part.bind("pii", |field| Some(&mut field.pii));
        controls::switch(pii, "Personal data", "Stored encrypted, and masked on pages and in automatic mail.")
    };
    let can_be_masked = Memo::new(move |_| part.get().is_some_and(|field| field.kind.can_be_masked() || field.pii));
    let shown_when = part.bind("visibleWhen", |field| Some(&mut field.visible_when)).or_empty();
    vec![
        is_calculated.then(formula).into_any(),
        settings::of_kind(part, kind, whole).into_any(),
        is_asked
            .then(|| controls::switch(part.bind("required", |field| Some(&mut field.required)), "Required", ""))
            .into_any(),
        match is_note {
            true => controls::paragraph(description, "Text", "Markdown works: **bold**, [links](https://…) and lists."),
            false => controls::line(description, "Help text", ""),
        },
        is_asked.then(|| default_value(part, kind)).into_any(),
        controls::condition(shown_when, "Show only when", "", if is_field { earlier.into() } else { whole }),
        is_field.then(|| section(part)).into_any(),
        (is_field && !is_calculated).then(|| stages(part)).into_any(),
        (is_field && !is_note).then(reapprove).into_any(),
        (is_field && !is_note).then(|| crate::workflows::designer::privacy::readers(part)).into_any(),
        (move || can_be_masked.get().then(|| untrack(personal))).into_any(),
    ]
}

fn section(part: DraftPart<Variable>) -> AnyView {
    let editor = part.editor;
    let read = move || editor.definition.read().section_of(&part.get()?.name);
    let bound = Binding::new(editor, &part.path("section"), read, move |draft, section| {
        let name = draft.variables[part.index].name.clone();
        draft.move_to_section(&name, section);
    });
    let options = move || {
        let titles = editor.definition.read().sections.iter().map(|section| section.title.clone()).collect::<Vec<_>>();
        [(None, "None".to_owned())].into_iter().chain((0..).map(Some).zip(titles)).collect()
    };
    let has_any = Memo::new(move |_| !editor.definition.read().sections.is_empty());
    (move || has_any.get().then(|| untrack(|| controls::select(bound, "Section", "", options)))).into_any()
}

type Place = (usize, Option<usize>);

/// Returns a sentence for each script that someone must check by hand.
fn rename(draft: &mut Definition, (index, column): Place, new: &str) -> Result<Vec<String>, String> {
    let old = draft.field(index, column).map(|field| field.name.clone()).unwrap_or_default();
    if column.is_some() { draft.rename_column(index, &old, new) } else { draft.rename_variable(&old, new) }
}

/// A new field's name follows its label. An older one's stays, because programs may already send it.
fn set_label(draft: &mut Definition, place @ (index, column): Place, label: String, started_unnamed: bool) {
    let Some(Variable { name, label: before, .. }) = draft.field(index, column).cloned() else { return };
    let unnamed = if column.is_some() { columns::UNNAMED } else { UNNAMED };
    let followed =
        before.as_deref().and_then(name_for_label).is_some_and(|derived| derived == name || derived == stem(&name));
    if started_unnamed && (stem(&name) == unnamed || followed) {
        let wanted = name_for_label(&label).unwrap_or_else(|| unnamed.into());
        let is_sibling = |candidate: &str| {
            column.is_some() && draft.variables[index].columns().iter().any(|other| other.name == candidate)
        };
        let new = unused_name(&wanted, |candidate| {
            candidate != name && (draft.uses_name(candidate) || is_sibling(candidate))
        });
        let mut renamed = draft.clone();
        if rename(&mut renamed, place, &new).is_ok_and(|doubts| doubts.is_empty()) {
            *draft = renamed;
        }
    }
    if let Some(field) = draft.field_mut(index, column) {
        field.label = Some(label).filter(|label| !label.is_empty());
    }
}

fn set_kind(draft: &mut Definition, (index, column): Place, tag: Option<VariableType>, earlier: &mut Vec<FieldKind>) {
    let Some(mut kind) = tag.map(|tag| starter(tag, draft)) else { return };
    let Some(field) = draft.field_mut(index, column) else { return };
    earlier.push(field.kind.clone());
    let last_choice =
        earlier.iter().rev().find_map(|kind| if let FieldKind::Choice(choice) = kind { Some(choice) } else { None });
    match (&mut kind, last_choice) {
        (FieldKind::Choice(choice), Some(last)) => {
            (choice.options, choice.options_from) = (last.options.clone(), last.options_from.clone())
        }
        _ => kind = earlier.iter().rfind(|earlier| Some(earlier.tag()) == tag).cloned().unwrap_or(kind),
    }
    field.pii &= kind.can_be_masked();
    field.required &= tag != Some(VariableType::Note);
    field.formula.take_if(|_| !kind.can_be_computed());
    field.misplaced.clear();
    (field.kind, field.self_service, field.default_value) = (kind, false, None);
}

fn default_value(part: DraftPart<Variable>, kind: VariableType) -> AnyView {
    const LABEL: &str = "Default";
    let value = part.bind("defaultValue", |field| Some(&mut field.default_value));
    let as_text =
        |value: Option<Value>| value.map(|value| as_input(value.get(0).unwrap_or(&value))).unwrap_or_default();
    let text = value.map(as_text, move |text| {
        // A number is stored as one, unless that would rewrite what is being typed, as "1." or "1.50".
        let typed = untrack(|| part.get()).filter(|field| {
            matches!(field.kind, FieldKind::Number(_) | FieldKind::Money(_)) && templates::is_literal(&text)
        });
        let number = typed
            .and_then(|field| parse_answer(&field, &text.as_str().into()).ok()?)
            .filter(|number| as_input(number) == text);
        number.or_else(|| (!text.is_empty()).then(|| text.into()))
    });
    match kind {
        VariableType::File | VariableType::Table => ().into_any(),
        VariableType::Boolean => controls::switch(
            value.map(|value| value == Some(true.into()), |ticked| ticked.then_some(true.into())),
            "Ticked by default",
            "",
        ),
        VariableType::Select | VariableType::Multiselect => controls::select(text, LABEL, "", move || {
            let choices = part.get().map(|field| field.kind.options().to_vec()).unwrap_or_default();
            [(String::new(), "None".to_owned())]
                .into_iter()
                .chain(choices.iter().map(|choice| (choice.value().to_owned(), choice.label().to_owned())))
                .collect()
        }),
        VariableType::Group => controls::optional_group(text, LABEL, "", "None"),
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
