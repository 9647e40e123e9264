//! Groups, with their members and managers.

use std::collections::BTreeMap;

#[cfg(feature = "ssr")]
use countersign_core::{
    groups::{
        self,
        membership::{self, GroupRole},
    },
    organizations,
};
#[cfg(feature = "ssr")]
use countersign_domain::paging::Paging;
use countersign_domain::{
    Timestamp,
    groups::{Group, GroupForms},
    ids::UserId,
    organizations::Organization,
    paging::Page,
    people::{Permission, views::User},
};
#[cfg(feature = "ssr")]
use countersign_ui::call::{MAX_PAGE, serve};
use countersign_ui::{
    self as ui, Icon, PageTitle,
    call::{CallError, Client},
    row, rows, saved_notice, section,
};
use leptos::{prelude::*, server_fn::codec::Json};
use serde::{Deserialize, Serialize};

use super::actions::{AddManager, AddMember, CreateGroup, DeleteGroup, RemoveManager, RemoveMember, RenameGroup};
use crate::people;

const PATH: &str = "/groups";

/// Returns the groups, whether the caller may create one, and the organizations to offer for it.
#[server(prefix = "/fn", endpoint = "list_groups", input = Json, client = Client)]
async fn list_groups(
    query: Option<String>,
    cursor: Option<String>,
) -> Result<(Page<Group>, bool, Vec<Organization>), CallError> {
    serve(async |core, actor| {
        Ok((
            groups::list(&core, &actor, &query.unwrap_or_default(), &Paging { limit: None, cursor }).await?,
            actor.has(Permission::GroupManage),
            organizations::choices(&core, &actor, Permission::GroupManage).await?,
        ))
    })
    .await
}

#[derive(Clone, Serialize, Deserialize)]
pub struct GroupMembers {
    members: Page<User>,
    /// When each temporary membership ends.
    ends: BTreeMap<UserId, Timestamp>,
    now: Timestamp,
    managers: Vec<User>,
    may_change_members: bool,
    permissions: Vec<Permission>,
    /// The workflows that name the group, for those who may delete it.
    dependents: Vec<String>,
}

#[server(prefix = "/fn", endpoint = "load_group", input = Json, client = Client)]
async fn load_group(key: String, cursor: Option<String>) -> Result<(GroupForms, Option<GroupMembers>), CallError> {
    serve(async |core, actor| {
        let forms = groups::forms::list(&core, &actor, &key).await?;
        if !forms.sees_members {
            return Ok((forms, None));
        }
        let (_, may_change_members) = groups::get(&core, &actor, &key).await?;
        let members = membership::list(&core, &actor, &key, GroupRole::Member, &Paging { limit: None, cursor }).await?;
        let managers = membership::list(&core, &actor, &key, GroupRole::Manager, &MAX_PAGE).await?.items;
        let ends = membership::ends(&core, &actor, &key, &members.items).await?;
        let permissions = actor.rights().permissions();
        let dependents = match actor.has(Permission::GroupManage) {
            true => groups::dependent_workflows(&core, &actor, &key).await?,
            false => Vec::new(),
        };
        Ok((
            forms,
            Some(GroupMembers {
                members,
                ends,
                now: core.now(),
                managers,
                may_change_members,
                permissions,
                dependents,
            }),
        ))
    })
    .await
}

#[component]
pub fn GroupsPage() -> impl IntoView {
    let (query, cursor) = (ui::query_value("q"), ui::query_value("cursor"));
    let list = move |(page, may_create, organizations): (Page<Group>, bool, Vec<Organization>)| {
        let inputs = CreateGroup::form();
        let fields = vec![
            inputs.required(
                CreateGroup::KEY,
                "Key",
                "",
                "How workflows name it, like finance-reports. It never changes.",
            ),
            inputs.optional(CreateGroup::NAME, "Name", "", ""),
            inputs.organization(CreateGroup::ORGANIZATION_ID, &organizations, None),
        ];
        let found = rows(
            page.items.into_iter().map(|group| row(Some(format!("{PATH}/{}", group.key)), group.name, group.key, ())),
        );
        view! {
            {may_create.then(|| inputs.folded("Add a group", inputs.form("Add", fields)))}
            {found.unwrap_or_else(|| ui::empty_state("No groups found", "A group is access that workflows can grant."))}
            {ui::pager(PATH, &[("q", query.get_untracked().as_deref())], page.next_cursor.as_deref())}
        }
        .into_any()
    };
    view! {
        <PageTitle text="Groups" />
        <div class="page">
            <h1>"Groups"</h1>
            {ui::search_box(PATH, "Search groups")}
            {ui::page(move || (query.get(), cursor.get()), |(query, cursor)| list_groups(query, cursor), list)}
        </div>
    }
}

#[component]
pub fn GroupPage() -> impl IntoView {
    let (key, cursor) = (ui::path_id(), ui::query_value("cursor"));
    ui::page(
        move || (key(), cursor.get()),
        async |(key, cursor): (Result<String, CallError>, _)| load_group(key?, cursor).await,
        content,
    )
}

fn content((forms, group_members): (GroupForms, Option<GroupMembers>)) -> AnyView {
    let Group { key, name, .. } = forms.group.clone();
    let lists_groups = group_members
        .iter()
        .flat_map(|group_members| &group_members.permissions)
        .any(|held| matches!(held, Permission::UserRead | Permission::GroupManage));
    let (back, back_label) = if lists_groups { (PATH, "Groups") } else { ("/access", "My access") };
    view! {
        <PageTitle text=name.clone() />
        <div class="page narrow">
            <a class="back" href=back>{Icon::Back.view()} {back_label}</a>
            <div class="heading"><h1>{name.clone()}</h1>{super::forms::join(&forms)}</div>
            <p class="lead">{key.clone()}</p>
            {saved_notice()}
            {super::forms::list(forms)}
            {group_members.map(|group_members| people_in(&key, &name, group_members))}
        </div>
    }
    .into_any()
}

fn people_in(key: &str, name: &str, group_members: GroupMembers) -> AnyView {
    let GroupMembers { members, ends, now, managers, may_change_members, permissions, dependents } = group_members;
    let (may_manage, may_read) =
        (permissions.contains(&Permission::GroupManage), permissions.contains(&Permission::UserRead));
    let people_list = |users: Vec<User>, may_change: bool, is_member: bool| {
        let person_row = |user: User| {
            let person = &user.person;
            let end = ends.get(&person.id).filter(|_| is_member).map(|at| ui::ending_pill(*at, now));
            let removal = may_change.then(|| {
                if is_member {
                    let consequence = "They lose this access now, whichever requests granted it.";
                    RemoveMember::form(key, person.id).confirmed_in_row(
                        "Remove",
                        &person.display_name,
                        consequence,
                        "Yes, remove them",
                    )
                } else {
                    RemoveManager::form(key, person.id).button("Remove", &person.display_name)
                }
            });
            row(
                may_read.then(|| format!("/people/{}", person.id)),
                person.display_name.clone(),
                people::about(&user),
                (end, removal),
            )
        };
        let (inputs, name, invitation) = match is_member {
            true => (AddMember::form(key), AddMember::PERSON, "Add a member"),
            false => (AddManager::form(key), AddManager::PERSON, "Add a manager"),
        };
        let adding = may_change.then(|| {
            inputs.folded(
                invitation,
                inputs.form("Add", vec![inputs.person(&inputs.control(name, "Person", true, ""), "", may_read)]),
            )
        });
        (rows(users.into_iter().map(person_row)).unwrap_or_else(|| ui::hint("Nobody yet.")), adding).into_any()
    };
    let renaming = RenameGroup::form(key);
    let changes = may_manage.then(|| {
        let deleting = DeleteGroup::form(key).confirmed(
            "Delete",
            "Its members lose this access. Its forms are closed, and so are workflows that cannot do without it. \
             Reviews that are under way are cancelled, and finished ones are kept.",
            "Yes, delete it",
        );
        let named_by = (!dependents.is_empty())
            .then(|| view! { <p class="help">{format!("Workflows that name it: {}.", dependents.join(", "))}</p> });
        section(
            "The group",
            (
                named_by,
                renaming.folded(
                    "Rename",
                    renaming.form("Save", vec![renaming.required(RenameGroup::NAME, "Name", name, "")]),
                ),
                deleting,
            ),
        )
    });
    let pager = ui::pager(&format!("{PATH}/{key}"), &[], members.next_cursor.as_deref());
    let members = people_list(members.items, may_change_members, true);
    let managers = people_list(managers, may_manage, false);
    let automation = may_change_members.then(|| {
        view! {
            <div class="folds">
                <a class="button" href=format!("{PATH}/{key}/entitlement")>"Outside system"</a>
                <a class="button" href=format!("/reviews?group={key}")>"Review access"</a>
            </div>
        }
    });
    (automation, section("Members", (members, pager)), section("Managers", managers), changes).into_any()
}
