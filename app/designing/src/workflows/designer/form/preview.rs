//! The form as people will see it.

use countersign_domain::{
    choices::{ChoiceList, MAX_LISTED},
    forms::Completeness,
    people::Permission,
    problem::Failure,
    runs,
    workflows::{Definition, INITIATE, Variable, VariableType, views::FormView},
};
use countersign_ui::{
    forms::{AnswerFields, Fields, FormState, PostForm},
    language::locale,
};
use leptos::{prelude::*, task::spawn_local};

use crate::workflows::{
    designer::{Editor, problems::index_in},
    server::{preview_layout, preview_notes},
};

/// What the validator has refused is not safe to evaluate.
fn without_faults(editor: Editor) -> Definition {
    fn disarm(field: &mut Variable) {
        (field.visible_when, field.default_value) = (None, None);
        field.formula.iter_mut().for_each(|formula| *formula = "none".into());
        field.kind.range_mut().into_iter().for_each(|range| *range = Default::default());
    }
    let mut draft = Definition { steps: Vec::new(), ..Definition::clone(&editor.definition.read()) };
    for problem in &editor.validation.read().findings.errors {
        if let Some(field) = index_in(&problem.path, "variables").and_then(|index| draft.variables.get_mut(index)) {
            disarm(field);
            field.columns_mut().iter_mut().for_each(disarm);
        }
        if let Some(section) = index_in(&problem.path, "sections").and_then(|index| draft.sections.get_mut(index)) {
            section.visible_when = None;
        }
        if let Some(check) = index_in(&problem.path, "checks").and_then(|index| draft.checks.get_mut(index)) {
            check.expression = "true".into();
        }
    }
    draft
}

/// Previews the form with the same fields and checks that requestors get, with the author as submitter.
pub(super) fn preview(editor: Editor) -> impl IntoView {
    // Only the server reads HTML, which keeps a parser out of every visitor's download.
    let (html, layout) = (Memo::new(move |_| editor.definition.read().layout.clone()), RwSignal::new(None));
    Effect::new(move || {
        let Some(asked) = html.get() else { return layout.set(None) };
        spawn_local(async move {
            let markup = preview_layout(asked.clone()).await.ok();
            if html.try_get_untracked() == Some(Some(asked)) {
                layout.set(markup);
            }
        });
    });
    let notes = Memo::new(move |_| {
        let draft = editor.definition.read();
        let notes = draft.variables.iter().filter(|field| field.kind.tag() == VariableType::Note);
        notes.map(|note| (note.name.clone(), note.description.clone().unwrap_or_default())).collect::<Vec<_>>()
    });
    let note_markup = RwSignal::new(Default::default());
    Effect::new(move || {
        let asked = notes.get();
        let (names, texts): (Vec<String>, Vec<String>) = asked.iter().cloned().unzip();
        if !names.is_empty() {
            spawn_local(async move {
                let markup = preview_notes(texts).await.unwrap_or_default();
                if notes.try_get_untracked() == Some(asked) {
                    note_markup.set(names.into_iter().zip(markup).collect());
                }
            });
        }
    });
    let form = Memo::new(move |_| {
        let draft = Definition { translations: Default::default(), ..without_faults(editor) };
        let (variables, known) =
            editor.surroundings.with_value(|surroundings| runs::preview_fields(draft.clone(), &surroundings.me));
        editor.surroundings.with_value(|surroundings| FormView {
            groups: surroundings.groups.clone(),
            group_search: (surroundings.groups.len() > MAX_LISTED).then_some(ChoiceList::GroupsForWorkflow(editor.id)),
            directory: surroundings.permissions.contains(&Permission::UserRead),
            layout: layout.get(),
            notes: note_markup.get(),
            calendar: Some(surroundings.calendar.clone()),
            ..FormView::of(&draft, variables, INITIATE, known, &locale())
        })
    });
    let fields = move || {
        let (shown, form_state, accepted) = (form.get(), FormState::local("preview", "", None), RwSignal::new(false));
        let try_out = Callback::new(move |fields: Fields| {
            let problems = form_state.check_answers(&form.get_untracked(), &fields, Completeness::Complete).problems;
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
