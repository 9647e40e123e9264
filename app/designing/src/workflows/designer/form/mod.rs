//! The Form tab: the fields, the selected one's settings, and the form as people will see it.

mod columns;
mod field;
mod options;
mod parts;
mod preview;
mod settings;

use countersign_domain::workflows::{
    Category, Choice, Definition, FieldKind, MAX_VARIABLES, TARGET_USER, Variable, VariableType, editing::unused_name,
};
use countersign_ui::{self as ui, Icon};
use leptos::prelude::*;

use super::{
    Editor,
    controls::{self, DraftPart},
    problems::index_in,
};

pub(super) const TYPES: [(VariableType, &str); 15] = [
    (VariableType::String, "Short text"),
    (VariableType::Text, "Long text"),
    (VariableType::Number, "Number"),
    (VariableType::Money, "Money"),
    (VariableType::Boolean, "Checkbox"),
    (VariableType::Date, "Date"),
    (VariableType::Datetime, "Date and time"),
    (VariableType::Email, "E-mail address"),
    (VariableType::Select, "One choice"),
    (VariableType::Multiselect, "Several choices"),
    (VariableType::User, "Person"),
    (VariableType::Group, "Group"),
    (VariableType::File, "File"),
    (VariableType::Table, "Table"),
    (VariableType::Note, "Note"),
];

const LAYOUT_HELP: &str = "Put <input name=\"…\"> where each field goes. Scripts, styles and images are left out.";

fn title_of(kind: VariableType) -> &'static str {
    TYPES.iter().find(|(known, _)| *known == kind).map_or("", |(_, title)| title)
}

/// A kind with settings that can be published as they are. Money gets the currency that the form has already.
fn starter(tag: VariableType, draft: &Definition) -> FieldKind {
    let mut kind = FieldKind::new(tag);
    match &mut kind {
        FieldKind::Choice(choice) => {
            choice.options = ["First option", "Second option"].map(|option| Choice::Plain(option.into())).into()
        }
        FieldKind::Money(money) => {
            let mut all = draft.variables.iter().flat_map(|field| [field].into_iter().chain(field.columns()));
            let known = all.find_map(|field| {
                if let FieldKind::Money(other) = &field.kind { Some(other.currency.clone()) } else { None }
            });
            money.currency = known.unwrap_or_else(|| "EUR".into());
        }
        FieldKind::Table(table) => table.columns = vec![Variable::new(columns::UNNAMED, VariableType::String)],
        _ => {}
    }
    kind
}

pub fn tab(editor: Editor) -> AnyView {
    let provides_target = move || editor.definition.read().category == Category::UserSelfService;
    let count = Memo::new(move |_| editor.definition.read().variables.len());
    let selected = Memo::new(move |_| {
        let index = editor.selected_field.get().filter(|index| *index < count.get())?;
        let is_there = |(table, column): &(usize, usize)| {
            *table == index && editor.definition.read().field(index, Some(*column)).is_some()
        };
        Some((index, editor.selected_column.get().filter(is_there).map(|(_, column)| column)))
    });
    let adder = move |(kind, title): (VariableType, &'static str)| {
        let add = move |_| {
            add(editor, move |draft| Variable {
                kind: starter(kind, draft),
                reapprove: kind != VariableType::Note,
                ..Variable::new(&unused_name(field::UNNAMED, |name| draft.uses_name(name)), kind)
            })
        };
        view! { <button type="button" class="button" on:click=add>{title}</button> }
    };
    let target_preset = move || {
        let preset = |draft: &mut Definition| {
            draft.subject_variable.get_or_insert_with(|| TARGET_USER.into());
            Variable {
                label: Some("Target User".into()),
                self_service: true,
                ..Variable::new(TARGET_USER, VariableType::User)
            }
        };
        (!editor.definition.read().uses_name(TARGET_USER)).then(|| {
            view! {
                <button type="button" class="button" on:click=move |_| add(editor, preset)>"Target User"</button>
            }
        })
    };
    view! {
        <div class="workbench">
            <div class="side wide stack">
                <section aria-label="Fields">
                    <h2 class="section-title">"Fields"</h2>
                    <ul class="choices">
                        {move || {
                            provides_target().then(|| {
                                view! {
                                    <li class="locked">
                                        <div>
                                            <strong>"Target User"</strong> " "
                                            <span>"targetUser · Locked: self-service provides it"</span>
                                        </div>
                                        {Icon::Lock.view()}
                                    </li>
                                }
                            })
                        }}
                        {move || (0..count.get()).map(|index| row(editor, index, count)).collect_view()}
                    </ul>
                </section>
                <fieldset disabled=editor.read_only.is_some()>
                    <legend class="section-title">"Add a field"</legend>
                    <div class="insertions">{TYPES.map(adder)} {target_preset}</div>
                </fieldset>
                {parts::sections(editor)}
                {parts::checks(editor)}
                <details class="layout-source" open=editor.definition.read_untracked().layout.is_some()>
                    <summary class="section-title">"Your own layout"</summary>
                    <div class="script">
                        {controls::paragraph(
                            DraftPart::whole(editor).bind("layout", |draft| Some(&mut draft.layout)).or_empty(),
                            "HTML",
                            LAYOUT_HELP,
                        )}
                    </div>
                </details>
            </div>
            <section class="preview" aria-label="Preview" data-own-undo="">{preview::preview(editor)}</section>
            <section class="inspector" aria-label="Inspector">
                {move || {
                    selected.get().map_or_else(
                        || view! { <p>"Add a field, or select one to set it up."</p> }.into_any(),
                        |(index, column)| untrack(|| field::inspector(DraftPart::field(editor, index, column))),
                    )
                }}
            </section>
        </div>
    }
    .into_any()
}

fn add(editor: Editor, make: impl FnOnce(&mut Definition) -> Variable) {
    let index = editor.definition.read_untracked().variables.len();
    if index >= MAX_VARIABLES {
        return editor.notices.set(vec![format!("A form may have at most {MAX_VARIABLES} fields.")]);
    }
    editor.edit(|draft| {
        let variable = make(draft);
        draft.variables.push(variable);
    });
    editor.selected_field.set(Some(index));
    ui::focus_soon(".inspector input".into());
}

fn row(editor: Editor, index: usize, count: Memo<usize>) -> AnyView {
    let field = Memo::new(move |_| DraftPart::field(editor, index, None).get());
    let title = move || field.get().map(|field| field.title()).unwrap_or_default();
    let about = move || field.get().map(|field| format!("{} · {}", field.name, title_of(field.kind.tag())));
    let with_errors = move || {
        editor
            .findings
            .read()
            .iter()
            .any(|finding| finding.is_error && index_in(&finding.problem.path, "variables") == Some(index))
    };
    let swap = move |to| {
        if editor.edit(|draft| draft.swap_fields(index, to)).is_some() {
            editor.selected_field.set(Some(to));
        }
    };
    view! {
        <li>
            <button
                type="button"
                id=format!("move-{index}")
                aria-pressed=move || (editor.selected_field.get() == Some(index)).to_string()
                on:click=move |_| {
                    editor.selected_field.set(Some(index));
                    editor.selected_column.set(None);
                }
            >
                <strong>{title}</strong> " "
                <span>
                    {about}
                    {move || with_errors().then(|| view! { <span class="problem">" · Has a problem"</span> })}
                </span>
            </button>
            {movers("move", (index, count), Signal::derive(title), swap)}
        </li>
    }
    .into_any()
}

/// The buttons that move a list's item up and down. The focus follows it, or goes to the item's own button,
/// `#<list>-<index>`, where it can move no further.
fn movers(
    list: &'static str,
    (index, count): (usize, Memo<usize>),
    title: Signal<String>,
    swap: impl Fn(usize) + Copy + 'static,
) -> AnyView {
    let mover = move |icon: Icon, direction: &'static str, to: Option<usize>| {
        let on_click = move |_| {
            let Some(to) = to else { return };
            swap(to);
            ui::focus_first_soon(vec![format!("#{list}-{direction}-{to}:enabled"), format!("#{list}-{to}")]);
        };
        view! {
            <button
                type="button"
                class="tool"
                id=format!("{list}-{direction}-{index}")
                aria-label=move || format!("Move {} {direction}", title.get())
                disabled=move || to.is_none_or(|to| to >= count.get())
                on:click=on_click
            >
                {icon.view()}
            </button>
        }
    };
    (mover(Icon::Up, "up", index.checked_sub(1)), mover(Icon::Down, "down", Some(index + 1))).into_any()
}
