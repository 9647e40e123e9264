//! The form for a workflow's variables.

use std::collections::{BTreeMap, BTreeSet};

use countersign_domain::{
    Values,
    forms::{self, Checked, Completeness, Lookup},
    problem::Problem,
    workflows::{FieldKind, Variable, views::FormView},
};
use leptos::prelude::*;
use serde_json::Value;

use super::{
    Fields, FormState, inputs, layout, mending,
    place::RowKeys,
    row_commands::{ROWS, UPDATE},
    sections,
};
use crate::tr;

impl FormState {
    /// Runs the same validation as the server does, with the options and files that this page has been told about.
    pub fn check_answers(self, view: &FormView, fields: &Fields, completeness: Completeness) -> Checked {
        view.as_form().check_with(&fields.answers(), completeness, &mut |lookup| Ok(self.recall(&lookup)))
    }

    /// What this page has been told about the option or the file.
    pub(super) fn recall(self, lookup: &Lookup<'_>) -> Value {
        let found = self.found.read_untracked();
        let told = found.get(&found_key(lookup.root, lookup.field, lookup.named));
        told.or(lookup.kept).cloned().unwrap_or_else(|| lookup.named.into())
    }

    /// What keeps the form from being sent. If it has an option that only the server can judge, that is left to the
    /// server too, so that all problems come at once.
    pub fn answer_problems(self, view: &FormView, fields: &Fields, completeness: Completeness) -> Vec<Problem> {
        let Checked { values, problems, .. } = self.check_answers(view, fields, completeness);
        let is_unknown = |(part, answer): (&Variable, &Value)| part.kind.options_from().is_some() && answer.is_string();
        let mut answers = view.as_form().fields().filter_map(|field| Some(field.answers_in(values.get(&field.name)?)));
        if answers.any(|answers| answers.into_iter().any(is_unknown)) { Vec::new() } else { problems }
    }
}

pub(super) fn found_key(root: &Variable, field: &Variable, named: &str) -> String {
    format!("{} {} {named}", root.name, field.name)
}

/// What follows from the answers so far, by the paths of the controls.
#[derive(PartialEq)]
pub(super) struct Outcomes {
    pub hidden: BTreeSet<String>,
    pub computed: BTreeMap<String, Value>,
}

/// What all of a form's inputs share.
#[derive(Clone, Copy)]
pub(super) struct AnswerForm {
    pub state: FormState,
    pub view: Signal<FormView>,
    pub outcomes: Memo<Outcomes>,
    /// What was posted without scripts.
    posted: StoredValue<Values>,
}

impl AnswerForm {
    fn new(state: FormState, view: Signal<FormView>) -> Self {
        let outcomes = Memo::new(move |_| {
            state.found.track();
            let fields = state.current.read();
            let Checked { hidden, computed, .. } = state.check_answers(&view.read(), &fields, Completeness::Partial);
            let (keys, mut outcomes) = (RowKeys::of(&fields), Outcomes { hidden: [].into(), computed: [].into() });
            for path in hidden {
                outcomes.hidden.insert(keys.control_path(&path));
            }
            for (path, value) in computed {
                outcomes.computed.insert(keys.control_path(&path), value);
            }
            outcomes
        });
        Self { state, view, outcomes, posted: StoredValue::new(state.posted.with_value(Fields::answers_as_typed)) }
    }

    pub fn is_visible(self, field: &Variable, place: &str) -> Signal<bool> {
        let path = forms::path_of(place);
        match field.visible_when {
            Some(_) => Memo::new(move |_| !self.outcomes.read().hidden.contains(&path)).into(),
            None => Signal::stored(true),
        }
    }

    /// A field that is no table's cell.
    pub fn field(self, field: Variable) -> AnyView {
        let posted = self.posted.read_value().get(&field.name).cloned();
        let (is_visible, field) = (self.is_visible(&field, &field.name), StoredValue::new(field));
        let is_typed = posted.is_some();
        let stored = move || self.view.read().as_form().initial(&field.read_value()).unwrap_or_default();
        let initial = Memo::new(move |_| posted.clone().unwrap_or_else(stored)).into();
        let place = field.read_value().name.clone();
        let input =
            inputs::input(inputs::Slot { form: self, root: field, field, place, initial, is_typed, is_visible });
        // A field is hidden only where scripts run, since without them it could never be shown again.
        view! { <div class:concealed=move || !is_visible.get()>{input}</div> }.into_any()
    }
}

/// `form` may change its known values, as when another target is chosen, but not its fields.
#[component]
pub fn AnswerFields(form_state: FormState, #[prop(into)] form: Signal<FormView>) -> impl IntoView {
    let answers = AnswerForm::new(form_state, form);
    mending::watch(form_state, form);
    let view = form.get_untracked();
    let fields: Vec<&Variable> = view.as_form().shown().collect();
    let grows = |part: &Variable| part.formula.is_some() || part.kind.is_multiple();
    let can_update = fields.iter().any(|field| field.has(grows));
    let has_buttons = can_update || fields.iter().any(|field| matches!(field.kind, FieldKind::Table(_)));
    let place = |name: &str| match fields.iter().find(|field| field.name == name) {
        Some(&field) => answers.field(field.clone()),
        None => layout::settled(&view, name),
    };
    let content = match view.layout.clone() {
        Some(markup) => view! { <div class="layout">{layout::render(markup, &place)}</div> }.into_any(),
        None => sections::arrange(answers, &view, &fields),
    };
    let update = view! {
        <div class="concealed"><button class="button" name=ROWS value=UPDATE>{tr!("form-update")}</button></div>
    };
    view! {
        // The first button is the one that Enter presses, which must not be one that removes a row.
        {has_buttons.then(|| view! { <button hidden disabled></button> })}
        {content}
        {can_update.then_some(update)}
    }
}
