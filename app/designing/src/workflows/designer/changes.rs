//! The differences between two definitions, with names in place of keys and ids.

use countersign_domain::{
    ids::OrganizationId,
    workflows::{
        Definition,
        editing::{ChangeKind, DefinitionChange},
        views::Choices,
    },
};
use countersign_ui as ui;
use leptos::prelude::*;

use super::Editor;
use crate::workflows::graph::describe_reference;

pub fn list(editor: Editor, changes: Vec<DefinitionChange>) -> AnyView {
    if changes.is_empty() {
        return ui::hint("There are no differences.");
    }
    let detail = move |(setting, before, after): (String, String, String)| {
        let (old, new) = (readable(editor, &setting, &before), readable(editor, &setting, &after));
        // Two groups can share a name, and the change must still be seen.
        let (before, after) = if old == new { (before, after) } else { (old, new) };
        view! {
            <div>
                <dt>{setting}</dt>
                <dd>
                    {(!before.is_empty()).then(|| view! { <del>{before}</del> })}
                    {(!after.is_empty()).then(|| view! { <ins>{after}</ins> })}
                </dd>
            </div>
        }
    };
    let change = move |DefinitionChange { kind, what, details }| {
        let pill = match kind {
            ChangeKind::Added => ui::pill("Added", "good"),
            ChangeKind::Changed => ui::pill("Changed", "active"),
            ChangeKind::Removed => ui::pill("Removed", "bad"),
        };
        view! {
            <li>
                <p>{pill} " " <strong>{what}</strong></p>
                {(!details.is_empty()).then(|| view! { <dl>{details.into_iter().map(detail).collect_view()}</dl> })}
            </li>
        }
    };
    view! { <ul class="changes">{changes.into_iter().map(change).collect_view()}</ul> }.into_any()
}

fn readable(editor: Editor, setting: &str, value: &str) -> String {
    let name_in = |draft: &Definition| editor.surroundings.with_value(|choices| named(choices, draft, setting, value));
    let in_theirs = || name_in(&editor.saver.with_value(|saver| saver.conflict.get_untracked())?.definition);
    name_in(&editor.definition.get_untracked()).or_else(in_theirs).unwrap_or_else(|| value.to_owned())
}

/// `setting` is a key of the definition, as `editing::changes` words it.
fn named(choices: &Choices, draft: &Definition, setting: &str, value: &str) -> Option<String> {
    match setting {
        "Approvers" | "Assignees" | "Fallback" | "Escalate to" | "Notify" | "To" | "Cc" => {
            let people: Option<Vec<String>> =
                value.split(", ").map(|reference| describe_reference(reference, &choices.groups)).collect();
            people.map(|people| people.join(", "))
        }
        "Group" | "Allowed group" | "Viewers group" | "Owner group" => {
            choices.groups.iter().find(|group| group.key == value).map(|group| group.name.clone())
        }
        "Organization id" => {
            let id: OrganizationId = value.parse().ok()?;
            choices.organizations.iter().find(|known| known.id == id).map(|known| known.name.clone())
        }
        _ if setting == "First step" || setting.starts_with("When ") => {
            draft.steps.iter().find(|step| step.id == value).map(|step| format!("{} ({value})", step.title()))
        }
        _ => None,
    }
}
