//! A group's page.

use countersign_domain::{
    Timestamp,
    directory::{ListQuery, Listed, PersonRow},
    groups::{Group, rule::GroupWithRule},
    paging::Page,
    reviews::Review,
};
use countersign_ui::{
    self as ui, Refresh, Selection,
    call::{CallError, JsonCall},
};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
#[cfg(feature = "ssr")]
use {
    countersign_core::{
        Error,
        groups::{
            self,
            membership::{self, GroupRole},
        },
        reviews,
    },
    countersign_domain::paging::Paging,
    countersign_ui::call::serve,
};

use super::{
    GroupHeader,
    actions::{DeleteGroup, RemoveMember, RenameGroup},
    forms, people, rule,
};
use crate::{lists, thing_page::current_tab};

#[derive(Clone, Serialize, Deserialize)]
pub enum GroupTab {
    Members(Listed<PersonRow>, Timestamp),
    Managers(Listed<PersonRow>),
    Forms,
    Rule(rule::RuleTab),
    Reviews(Page<Review>),
    /// With the workflows that name the group.
    Settings(Vec<String>),
}

#[server(prefix = "/fn", endpoint = "load_group", protocol = JsonCall)]
async fn load_group(
    key: String,
    tab: Option<String>,
    tried: Option<(Option<String>, Option<u16>)>,
    #[server(flatten)] list: ListQuery,
) -> Result<(GroupHeader, GroupTab), CallError> {
    serve(async |core, actor| {
        let header = GroupHeader::load(&core, &actor, &key).await?;
        let tab = match tab.as_deref() {
            None if header.forms.sees_members => {
                GroupTab::Members(membership::rows(&core, &actor, &key, GroupRole::Member, &list).await?, core.now())
            }
            None | Some("forms") => GroupTab::Forms,
            Some("managers") => {
                GroupTab::Managers(membership::rows(&core, &actor, &key, GroupRole::Manager, &list).await?)
            }
            Some("reviews") => {
                let paging = Paging { limit: Some(10), cursor: list.cursor };
                GroupTab::Reviews(reviews::of_group(&core, &actor, &key, &paging).await?)
            }
            Some("rule") if header.may_set_rule() => {
                GroupTab::Rule(rule::load(&core, &actor, header.forms.group.clone(), tried.unwrap_or_default()).await?)
            }
            Some("settings") if header.may_manage() => {
                GroupTab::Settings(groups::dependent_workflows(&core, &actor, &key).await?)
            }
            Some(_) => return Err(Error::not_found("page")),
        };
        Ok((header, tab))
    })
    .await
}

#[component]
pub fn GroupPage() -> impl IntoView {
    let (key, tab, list) = (ui::path_id(), current_tab(), lists::list_query());
    let (selection, refresh) = (Selection::new(RemoveMember::USER), Refresh::get());
    let (rule, grace) = (ui::query_value(rule::RULE), ui::query_value(rule::GRACE));
    let shown = move || (key(), tab(), (rule.get(), grace.get().and_then(|days| days.parse::<u16>().ok())), list.get());
    Effect::watch(move || (shown(), refresh.count()), move |_, _, _| selection.clear(), false);
    ui::page(
        shown,
        async |(key, tab, tried, list): (Result<String, CallError>, _, _, _)| {
            load_group(key?, tab, Some(tried), list).await
        },
        move |(header, tab)| content(header, tab, selection),
    )
}

fn content(header: GroupHeader, tab: GroupTab, selection: Selection) -> AnyView {
    let (page, group) = (header.page(), &header.forms.group);
    match tab {
        GroupTab::Members(members, now) => page.view("", people::members(&header, members, selection, now)),
        GroupTab::Managers(managers) => page.view("managers", people::managers(&header, managers)),
        GroupTab::Rule(shown) => page.view("rule", rule::tab(&group.key, shown)),
        GroupTab::Forms => page.view("forms", forms::list(header.forms)),
        GroupTab::Reviews(reviews) => page.view("reviews", super::reviews::list(&group.key, reviews)),
        GroupTab::Settings(dependents) => page.view("settings", settings(&header.details, &dependents)),
    }
}

fn settings(details: &GroupWithRule, dependents: &[String]) -> AnyView {
    let Group { key, name, .. } = &details.group;
    let renaming = RenameGroup::form(key);
    let deleting = DeleteGroup::form(key).confirmed(
        "Delete",
        "Its members lose this access. Its forms are closed, and so are workflows that cannot do without it. \
         Requests that wait for approval and need it are blocked. \
         Reviews that are under way are cancelled, and finished ones are kept.",
        "Yes, delete it",
    );
    let named_by =
        (!dependents.is_empty()).then(|| ui::hint(format!("Workflows that name it: {}.", dependents.join(", "))));
    (
        renaming.form("Save", vec![renaming.required(RenameGroup::NAME, "Name", name, "")]),
        ui::section("Limits", super::limits::form(details)),
        ui::section("Deleting it", (named_by, deleting)),
    )
        .into_any()
}
