//! Join, and the electronic forms on a group's page.

use countersign_domain::groups::{GroupForm, GroupForms};
use countersign_ui::{self as ui, version_pill};
use leptos::prelude::*;

use super::actions::{AddDefaultGroupForm, DraftGroupForm};

pub(super) fn join(all: &GroupForms) -> Option<AnyView> {
    if all.is_member {
        return Some(ui::pill("You are a member", "good"));
    }
    let open: Vec<&GroupForm> = all.forms.iter().filter(|form| form.open).collect();
    let href = match open.as_slice() {
        [] => return None,
        [only] => format!("/catalog/{}", only.id),
        _ => format!("/groups/{}/forms", all.group.key),
    };
    Some(view! { <a class="button primary" href=href>"Join"</a> }.into_any())
}

pub(super) fn list(GroupForms { group, forms, may_configure, .. }: GroupForms) -> AnyView {
    let adding = may_configure.then(|| {
        let import = ui::with_query("/workflows/grouper", &[("group", Some(&group.key))]);
        view! {
            <div class="actions">
                {forms
                    .is_empty()
                    .then(|| AddDefaultGroupForm::form(&group.key).button("Use the default form", ""))}
                {DraftGroupForm::form(&group.key).button("Design a form", "")}
                <a class="button" href=import>"Import from Grouper"</a>
            </div>
        }
    });
    let row = |form: GroupForm| {
        let configuring = may_configure.then(|| {
            view! {
                {version_pill(form.version, form.enabled)}
                <span class="row-action">
                    <a class="button" href=format!("/workflows/{}", form.id) aria-label=format!("Edit {}", form.name)>
                        "Edit"
                    </a>
                </span>
            }
        });
        ui::row(
            form.open.then(|| format!("/catalog/{}", form.id)),
            form.name,
            form.description.unwrap_or_default(),
            configuring,
        )
    };
    let none = if may_configure {
        "None yet. With the default one, people ask to join and the group's managers decide."
    } else {
        "There is none for you."
    };
    let listed = ui::rows(forms.into_iter().map(row)).unwrap_or_else(|| ui::hint(none));
    ui::section("Electronic forms", (listed, adding))
}
