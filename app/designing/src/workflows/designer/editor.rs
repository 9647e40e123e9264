//! The designer's state: the draft, its history, and what is wrong with it.

use std::sync::Arc;

use countersign_domain::{
    ids::WorkflowId,
    people::Permission,
    problem::Problem,
    workflows::{
        Definition, Dependency, Validation, validate,
        views::{Availability, Choices, WorkflowStatus, WorkflowView},
    },
};
use countersign_ui::forms::DraftOptions;
use leptos::prelude::*;

use super::{
    saving::{self, DraftSaver},
    translations,
};
use crate::workflows::{graph::Item, server::search_draft_options};

const MAX_UNDOS: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tab {
    Flow,
    Form,
    Settings,
    Translations,
    Simulate,
    Versions,
    History,
    Json,
}

impl Tab {
    pub const ALL: [Self; 8] = [
        Self::Flow,
        Self::Form,
        Self::Settings,
        Self::Translations,
        Self::Simulate,
        Self::Versions,
        Self::History,
        Self::Json,
    ];

    pub fn title(self) -> &'static str {
        match self {
            Self::Flow => "Flow",
            Self::Form => "Form",
            Self::Settings => "Settings",
            Self::Translations => "Translations",
            Self::Simulate => "Simulate",
            Self::Versions => "Versions",
            Self::History => "History",
            Self::Json => "JSON",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub is_error: bool,
    pub problem: Problem,
}

#[derive(Clone, Copy)]
pub struct Editor {
    pub id: WorkflowId,
    pub definition: RwSignal<Arc<Definition>>,
    pub validation: Memo<Validation>,
    pub findings: Memo<Vec<Finding>>,
    /// Errors that only the server can find. Each is shown for as long as the dependencies that caused it remain.
    pub server_errors: RwSignal<Vec<(Vec<Dependency>, Problem)>>,
    pub past: RwSignal<Vec<Arc<Definition>>>,
    pub future: RwSignal<Vec<Arc<Definition>>>,
    /// The control that made the last edit: a run of keystrokes is undone at once.
    typing_in: StoredValue<Option<String>>,
    pub saver: StoredValue<DraftSaver>,
    pub surroundings: StoredValue<Choices>,
    /// The reason why the draft cannot be edited, or `None` if it can.
    pub read_only: Option<&'static str>,
    pub version: RwSignal<i32>,
    pub availability: RwSignal<Availability>,
    pub tab: RwSignal<Tab>,
    pub selected: RwSignal<Option<Item>>,
    pub selected_field: RwSignal<Option<usize>>,
    /// The table, and the one of its columns that is being set up.
    pub selected_column: RwSignal<Option<(usize, usize)>>,
    pub translating: translations::Selection,
    /// What was typed on the JSON tab and not yet applied.
    pub typed_json: RwSignal<Option<String>>,
    /// Things to tell the author, until they dismiss them.
    pub notices: RwSignal<Vec<String>>,
}

impl Editor {
    pub fn new(view: WorkflowView, surroundings: Choices) -> Self {
        let draft = ArcRwSignal::new(Arc::new(view.definition));
        let definition = RwSignal::from(draft.clone());
        let validation = Memo::new_with_compare(move |_| validate(&definition.read()), |_, _| true);
        let server_errors = RwSignal::new(Vec::<(Vec<Dependency>, Problem)>::new());
        let (saver, typed_json) = (DraftSaver::new(view.id, draft, view.revision), RwSignal::new(None::<String>));
        let name_error = saver.name_error.clone();
        let findings = Memo::new(move |_| {
            let unapplied =
                typed_json.read().is_some().then(|| Problem::new("", "The text has changes. Apply or discard them."));
            let unsaved: Vec<Problem> =
                name_error.get().map(|message| Problem::new("name", message)).into_iter().chain(unapplied).collect();
            let (validation, from_server) = (validation.read(), server_errors.read());
            let current = from_server
                .iter()
                .filter(|(causes, _)| causes.iter().all(|cause| validation.dependencies.contains(cause)));
            let errors = validation
                .findings
                .errors
                .iter()
                .chain(current.map(|(_, problem)| problem))
                .chain(&unsaved)
                .map(|problem| (true, problem));
            let all = errors.chain(validation.findings.warnings.iter().map(|problem| (false, problem)));
            all.map(|(is_error, problem)| Finding { is_error, problem: problem.clone() }).collect()
        });
        let read_only = match view.status {
            WorkflowStatus::Archived => Some("This workflow is archived, and cannot be changed."),
            _ if !surroundings.permissions.contains(&Permission::WorkflowUpdate) => {
                Some("You may look at this workflow, but not change it.")
            }
            _ => None,
        };
        let editor = Self {
            id: view.id,
            definition,
            validation,
            findings,
            server_errors,
            past: RwSignal::default(),
            future: RwSignal::default(),
            typing_in: StoredValue::new(None),
            saver: StoredValue::new(saver),
            typed_json,
            surroundings: StoredValue::new(surroundings),
            read_only,
            version: RwSignal::new(view.version),
            availability: RwSignal::new(view.enabled),
            tab: RwSignal::new(Tab::Flow),
            selected: RwSignal::default(),
            selected_field: RwSignal::default(),
            selected_column: RwSignal::default(),
            translating: translations::Selection::default(),
            notices: RwSignal::default(),
        };
        saving::keep_saved_and_checked(editor);
        provide_context(DraftOptions(search_draft_options));
        editor
    }

    pub fn may(self, permission: Permission) -> bool {
        self.surroundings.with_value(|surroundings| surroundings.permissions.contains(&permission))
    }

    /// Where to go on leaving: a group's manager cannot open the list of workflows.
    pub fn home(self) -> String {
        let group = self.definition.read().owner_group.clone().filter(|_| !self.may(Permission::WorkflowRead));
        group.map_or_else(|| "/workflows".to_owned(), |key| format!("/groups/{key}"))
    }

    /// The newest draft: someone else's if this page is out of date, and otherwise this page's.
    pub fn latest_draft(self) -> Arc<Definition> {
        let theirs = self.saver.with_value(|saver| saver.conflict.get());
        theirs.map_or_else(|| self.definition.get(), |theirs| Arc::new(theirs.definition.clone()))
    }

    pub fn has_errors(self) -> bool {
        self.findings.read().iter().any(|finding| finding.is_error)
    }

    /// Applies a change to the draft. It returns `None`, and changes nothing, if the draft is read-only.
    pub fn edit<T>(self, change: impl FnOnce(&mut Definition) -> T) -> Option<T> {
        self.edit_from(None, change)
    }

    pub fn edit_from<T>(self, control: Option<String>, change: impl FnOnce(&mut Definition) -> T) -> Option<T> {
        if self.read_only.is_some() {
            return None;
        }
        let before = self.definition.get_untracked();
        let mut after = Definition::clone(&before);
        let result = change(&mut after);
        if after != *before {
            if control.is_none() || self.typing_in.get_value() != control {
                self.past.update(|past| {
                    past.drain(..past.len().saturating_sub(MAX_UNDOS));
                    past.push(before);
                });
            }
            self.typing_in.set_value(control);
            self.future.set(Vec::new());
            self.definition.set(Arc::new(after));
        }
        Some(result)
    }

    /// Puts another definition in the draft's place. The workflow stays in its organization.
    pub fn replace(self, definition: Definition) {
        let before = self.definition.get_untracked();
        self.edit(|draft| *draft = Definition { organization_id: draft.organization_id, ..definition });
        if !Arc::ptr_eq(&before, &self.definition.get_untracked()) {
            self.saver.with_value(DraftSaver::mark_as_replacement);
        }
        self.clear_selection();
    }

    /// Shows what someone else has saved. Undoing past it would erase their work, so the undo history ends here.
    pub fn load(self, definition: Arc<Definition>) {
        self.past.set(Vec::new());
        self.future.set(Vec::new());
        self.typing_in.set_value(None);
        self.clear_selection();
        self.definition.set(definition);
    }

    fn clear_selection(self) {
        self.selected.set(None);
        self.selected_field.set(None);
    }

    pub fn rename_variable(self, old: &str, new: &str) -> Result<(), String> {
        let doubts = self.edit(|draft| draft.rename_variable(old, new)).transpose()?;
        self.notices.set(doubts.unwrap_or_default());
        Ok(())
    }

    pub fn undo(self) {
        self.move_in_history(self.past, self.future);
    }

    pub fn redo(self) {
        self.move_in_history(self.future, self.past);
    }

    fn move_in_history(self, from: RwSignal<Vec<Arc<Definition>>>, to: RwSignal<Vec<Arc<Definition>>>) {
        let Some(restored) = from.try_update(Vec::pop).flatten() else { return };
        let left = self.definition.get_untracked();
        // Selections are positions, which mean something else in a list of another length.
        if restored.steps.len() != left.steps.len() {
            self.selected.set(None);
        }
        let field = self.selected_field.get_untracked();
        let moved = field
            .and_then(|index| left.variables.get(index))
            .and_then(|field| restored.variables.iter().position(|other| other.name == field.name));
        self.selected_field.set(moved.or(field.filter(|_| restored.variables.len() == left.variables.len())));
        to.update(|stack| stack.push(left));
        self.typing_in.set_value(None);
        self.definition.set(restored);
    }
}
