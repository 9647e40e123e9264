//! The tabs of a group's members and managers.

use countersign_domain::{
    Timestamp,
    directory::{Listed, PersonRow},
    groups::Grant,
    people::Permission,
};
use countersign_ui::{
    Column, Selection,
    forms::{FormBuilder, PostForm},
};
use leptos::prelude::*;

use super::{
    GroupHeader,
    actions::{AddManager, AddMember, RemoveManager, RemoveMember},
};
use crate::people::table;

pub(super) fn members(
    header: &GroupHeader,
    members: Listed<PersonRow>,
    selection: Selection,
    now: Timestamp,
) -> AnyView {
    let (key, may_change) = (&header.forms.group.key, header.may_change_members);
    let (has_rows, last) = (!members.page.items.is_empty(), Some(Column::new("Membership")));
    let listed = table::table("Members", members, &header.organizations, last, |row, member| {
        let reason =
            |grant: &Grant| view! { <p>{grant.why()} {grant.reason.as_ref().map(|reason| format!(": {reason}"))}</p> };
        row.cell((table::ending(member.ends_at, now), member.grants.iter().map(reason).collect_view()).into_any())
            .tick(member.person.id.to_string(), format!("Select {}", member.person.name))
    });
    let listed = if may_change {
        let listed = listed.selection(selection).view();
        view! {
            <PostForm form_state={RemoveMember::form(key).0} class="stack">{listed}{has_rows.then(|| removing(selection))}</PostForm>
        }
        .into_any()
    } else {
        listed.view()
    };
    let inputs = AddMember::form(key);
    let terms = || crate::access::terms_controls(inputs, (AddMember::EXPIRES_AT, AddMember::REASON), false).into();
    (
        view! {
            <div class="folds">
                {may_change.then(|| adding(header, inputs, (AddMember::PERSON, terms()), "Add a member"))}
                <a class="button" href=format!("/access-history?group={key}")>"Members on another day"</a>
            </div>
        },
        table::filters(header.path(), "Search members", &header.organizations).view(),
        listed,
    )
        .into_any()
}

/// Setting the property folds it again whenever other rows arrive.
fn removing(selection: Selection) -> AnyView {
    // Without scripts, the ticks are not counted.
    let who = move || match selection.count() {
        0 => "They lose".to_owned(),
        1 => "This member loses".to_owned(),
        count => format!("These {count} members lose"),
    };
    view! {
        <details class="confirm selection-action" prop:open=false>
            <summary class="button">"Remove selected"</summary>
            <div class="panel stack">
                <p>{who} " this access now, whichever requests granted it."</p>
                <div class="actions"><button class="button danger">"Yes, remove them"</button></div>
            </div>
        </details>
    }
    .into_any()
}

pub(super) fn managers(header: &GroupHeader, managers: Listed<PersonRow>) -> AnyView {
    let (key, may_change) = (&header.forms.group.key, header.may_manage());
    let last = may_change.then(|| Column::brief("Action"));
    let listed = table::table("Managers", managers, &header.organizations, last, |row, manager| match may_change {
        true => row.cell(RemoveManager::form(key, manager.person.id).button("Remove", &manager.person.name)),
        false => row,
    });
    (
        may_change.then(|| adding(header, AddManager::form(key), (AddManager::PERSON, Vec::new()), "Add a manager")),
        table::filters(format!("{}/managers", header.path()), "Search managers", &header.organizations).view(),
        listed.view(),
    )
        .into_any()
}

fn adding(header: &GroupHeader, inputs: FormBuilder, (name, more): (&str, Vec<AnyView>), invitation: &str) -> AnyView {
    let may_search = header.permissions.contains(&Permission::UserRead);
    let person = inputs.person(&inputs.control(name, "Person", true, ""), "", may_search);
    inputs.folded(invitation, inputs.form("Add", [person].into_iter().chain(more).collect()))
}
