//! The Form tab: the fields, the selected one's settings, and the form as people will see it.

mod field;

use countersign_domain::{
    choices::{ChoiceList, MAX_LISTED},
    forms::Completeness,
    people::Permission,
    problem::Failure,
    runs,
    workflows::{
        Category, Choice, Definition, INITIATE, MAX_VARIABLES, TARGET_USER, Variable, VariableType,
        editing::unused_name, views::FormView,
    },
};
use countersign_ui::{
    self as ui, Icon,
    forms::{AnswerFields, Fields, FormState, PostForm, check_answers},
};
use leptos::prelude::*;

use super::{
    Editor,
    controls::{self, DraftPart},
    problems::index_in,
};
use crate::workflows::server::preview_layout;

pub(super) const TYPES: [(VariableType, &str); 11] = [
    (VariableType::String, "Short text"),
    (VariableType::Text, "Long text"),
    (VariableType::Number, "Number"),
    (VariableType::Boolean, "Checkbox"),
    (VariableType::Date, "Date"),
    (VariableType::Email, "E-mail address"),
    (VariableType::Select, "One choice"),
    (VariableType::Multiselect, "Several choices"),
    (VariableType::User, "Person"),
    (VariableType::Group, "Group"),
    (VariableType::File, "File"),
];

const LAYOUT_HELP: &str = "Put <input name=\"…\"> where each field goes. Scripts, styles and images are left out.";

fn title_of(kind: VariableType) -> &'static str {
    TYPES.iter().find(|(known, _)| *known == kind).map_or("", |(_, title)| title)
}

fn starter_options(kind: VariableType) -> Vec<Choice> {
    let chooses = matches!(kind, VariableType::Select | VariableType::Multiselect);
    ["First option", "Second option"]
        .into_iter()
        .filter(|_| chooses)
        .map(|option| Choice::Plain(option.into()))
        .collect()
}

pub fn tab(editor: Editor) -> AnyView {
    let provides_target = move || editor.definition.read().category == Category::UserSelfService;
    let count = Memo::new(move |_| editor.definition.read().variables.len());
    let selected = Memo::new(move |_| editor.selected_field.get().filter(|index| *index < count.get()));
    let adder = move |(kind, title): (VariableType, &'static str)| {
        let add = move |_| {
            add(editor, move |draft| Variable {
                options: starter_options(kind),
                reapprove: true,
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
            <section class="preview" aria-label="Preview" data-own-undo="">{preview(editor)}</section>
            <section class="inspector" aria-label="Inspector">
                {move || {
                    selected.get().map_or_else(
                        || view! { <p>"Add a field, or select one to set it up."</p> }.into_any(),
                        |index| untrack(|| field::inspector(DraftPart::field(editor, index))),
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
    let field = Memo::new(move |_| DraftPart::field(editor, index).get());
    let title = move || field.get().map(|field| field.title()).unwrap_or_default();
    let about = move || field.get().map(|field| format!("{} · {}", field.name, title_of(field.kind)));
    let with_errors = move || {
        editor
            .findings
            .read()
            .iter()
            .any(|finding| finding.is_error && index_in(&finding.problem.path, "variables") == Some(index))
    };
    let mover = move |icon: Icon, direction: &'static str, to: Option<usize>| {
        let swap = move |_| {
            if let Some(to) = to.filter(|to| editor.edit(|draft| draft.variables.swap(index, *to)).is_some()) {
                editor.selected_field.set(Some(to));
                ui::focus_first_soon(vec![
                    format!("#move-{direction}-{to}:enabled"),
                    ".choices [aria-pressed=true]".into(),
                ]);
            }
        };
        view! {
            <button
                type="button"
                class="tool"
                id=format!("move-{direction}-{index}")
                aria-label=move || format!("Move {} {direction}", title())
                disabled=move || to.is_none_or(|to| to >= count.get())
                on:click=swap
            >
                {icon.view()}
            </button>
        }
    };
    view! {
        <li>
            <button
                type="button"
                aria-pressed=move || (editor.selected_field.get() == Some(index)).to_string()
                on:click=move |_| editor.selected_field.set(Some(index))
            >
                <strong>{title}</strong> " "
                <span>
                    {about}
                    {move || with_errors().then(|| view! { <span class="problem">" · Has a problem"</span> })}
                </span>
            </button>
            {mover(Icon::Up, "up", index.checked_sub(1))}
            {mover(Icon::Down, "down", Some(index + 1))}
        </li>
    }
    .into_any()
}

/// Previews the form with the same fields and checks that requestors get, with the author as submitter.
fn preview(editor: Editor) -> impl IntoView {
    // Only the server reads HTML, which keeps a parser out of every visitor's download.
    let (html, layout) = (Memo::new(move |_| editor.definition.read().layout.clone()), RwSignal::new(None));
    Effect::new(move || {
        let Some(asked) = html.get() else { return layout.set(None) };
        leptos::task::spawn_local(async move {
            let markup = preview_layout(asked.clone()).await.ok();
            if html.try_get_untracked() == Some(Some(asked)) {
                layout.set(markup);
            }
        });
    });
    let form = Memo::new(move |_| {
        let mut draft = Definition { steps: Vec::new(), ..Definition::clone(&editor.definition.read()) };
        // A field that the validator has refused is not safe to evaluate.
        for problem in &editor.validation.read().findings.errors {
            if let Some(field) = index_in(&problem.path, "variables").and_then(|index| draft.variables.get_mut(index)) {
                (field.visible_when, field.default_value) = (None, None);
            }
        }
        let (variables, known) =
            editor.surroundings.with_value(|surroundings| runs::preview_fields(draft, &surroundings.me));
        editor.surroundings.with_value(|surroundings| FormView {
            stage: INITIATE.into(),
            variables,
            known,
            groups: surroundings.groups.clone(),
            group_search: (surroundings.groups.len() > MAX_LISTED).then_some(ChoiceList::GroupsForWorkflow(editor.id)),
            directory: surroundings.permissions.contains(&Permission::UserRead),
            layout: layout.get(),
        })
    });
    let fields = move || {
        let (shown, form_state, accepted) = (form.get(), FormState::local("preview", "", None), RwSignal::new(false));
        let try_out = Callback::new(move |fields: Fields| {
            let problems = check_answers(&form.get_untracked(), &fields.answers(), Completeness::Complete).problems;
            accepted.set(problems.is_empty());
            form_state.failure.set((!problems.is_empty()).then(|| Failure::invalid(problems)));
        });
        view! {
            <PostForm form_state class="stack" instead=try_out>
                <AnswerFields form_state form=Signal::stored(shown) />
                <div class="actions"><button class="button primary">"Submit request"</button></div>
                <p class="help" role="status">
                    {move || {
                        if accepted.get() {
                            "These answers would be accepted."
                        } else {
                            "This is a preview; nothing is sent."
                        }
                    }}
                </p>
            </PostForm>
        }
    };
    view! { <div class="paper stack"><h2>{move || editor.definition.read().name.clone()}</h2>{fields}</div> }
}
