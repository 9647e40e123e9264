//! Separation of duties: today's violations, the exceptions in force, and the rules.

use countersign_domain::{
    access::conflicts::{ConflictException, ConflictRule, OnConflict, Violation},
    choices::Choice,
    ids::ConflictRuleId,
    organizations::Organization,
    paging::Page,
    people::Permission,
};
use countersign_ui::{
    self as ui, Column, Row, Table,
    call::{CallError, JsonCall},
};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
#[cfg(feature = "ssr")]
use {
    countersign_core::{
        Error,
        access::conflicts::{self, exceptions},
        organizations,
    },
    countersign_domain::paging::Paging,
    countersign_ui::call::{serve, whole_list},
};

use super::conflict_actions::{DeleteConflictRule, GrantException, RevokeException, SaveConflictRule};
use crate::thing_page::{ThingPage, current_tab};

const PATH: &str = "/conflicts";

#[derive(Clone, Serialize, Deserialize)]
pub enum ConflictsTab {
    Violations(Page<Violation>),
    /// With the rules whose exceptions the viewer may end.
    Exceptions(Page<ConflictException>, Vec<ConflictRuleId>),
    Rules(Page<ConflictRule>, Vec<Choice>, Vec<Organization>),
}

#[server(prefix = "/fn", endpoint = "load_conflicts", protocol = JsonCall)]
async fn load_conflicts(
    tab: Option<String>,
    cursor: Option<String>,
) -> Result<(ConflictsTab, Vec<Permission>), CallError> {
    serve(async |core, actor| {
        let paging = &Paging { limit: None, cursor };
        if conflicts::list(&core, &actor, &Paging { limit: Some(1), cursor: None }).await?.items.is_empty() {
            actor.require_any(&[Permission::GroupManage, Permission::AuditRead])?;
        }
        let tab = match tab.as_deref() {
            None => ConflictsTab::Violations(conflicts::violations(&core, &actor, None, paging).await?),
            Some("exceptions") => {
                let mut rules = whole_list(async |paging| conflicts::list(&core, &actor, &paging).await).await?;
                rules.retain(|rule| {
                    rule.may_except || actor.has_for_organization(Permission::GroupManage, rule.organization_id)
                });
                let rules = rules.into_iter().map(|rule| rule.id).collect();
                ConflictsTab::Exceptions(exceptions::list(&core, &actor, None, paging).await?, rules)
            }
            Some("rules") => ConflictsTab::Rules(
                conflicts::list(&core, &actor, paging).await?,
                super::first_groups(&core, &actor).await?,
                organizations::choices(&core, &actor, Permission::GroupManage).await?,
            ),
            Some(_) => return Err(Error::not_found("page")),
        };
        Ok((tab, actor.rights().permissions()))
    })
    .await
}

/// The rule, the groups to choose among if the caller may change it, and whether they may search for people.
type RuleDetails = (ConflictRule, Option<Vec<Choice>>, bool);

#[server(prefix = "/fn", endpoint = "load_conflict_rule", protocol = JsonCall)]
async fn load_conflict_rule(id: ConflictRuleId) -> Result<RuleDetails, CallError> {
    serve(async |core, actor| {
        let (rule, groups) = (conflicts::get(&core, &actor, id).await?, super::first_groups(&core, &actor).await?);
        let may_change = actor.has_for_organization(Permission::GroupManage, rule.organization_id);
        Ok((rule, may_change.then_some(groups), actor.has(Permission::UserRead)))
    })
    .await
}

#[component]
pub fn ConflictsPage() -> impl IntoView {
    let (tab, cursor) = (current_tab(), ui::query_value("cursor"));
    let content = |(tab, permissions): (ConflictsTab, Vec<Permission>)| {
        let page = ThingPage::new("Separation of duties", PATH.into())
            .tab("", "Violations", true)
            .tab("exceptions", "Exceptions", true)
            .tab("rules", "Rules", true);
        let sees_people = permissions.contains(&Permission::UserRead);
        match tab {
            ConflictsTab::Violations(found) => page.view("", violations(found, sees_people)),
            ConflictsTab::Exceptions(found, endable) => page.view("exceptions", exceptions(found, &endable)),
            ConflictsTab::Rules(found, groups, organizations) => {
                let adding =
                    permissions.contains(&Permission::GroupManage).then(|| rule_form(None, groups, &organizations));
                page.view("rules", (adding, rules(found)).into_any())
            }
        }
    };
    ui::page(move || (tab(), cursor.get()), |(tab, cursor)| load_conflicts(tab, cursor), content)
}

fn rule_link(id: ConflictRuleId, name: String) -> AnyView {
    view! { <a href=format!("{PATH}/rules/{id}")>{name}</a> }.into_any()
}

fn violations(Page { items, next_cursor }: Page<Violation>, sees_people: bool) -> AnyView {
    let row = |found: Violation| {
        Row::new()
            .title(
                sees_people.then(|| format!("/people/{}/access", found.user_id)),
                found.user_name,
                found.group_names.join(", "),
            )
            .cell(rule_link(found.rule_id, found.rule_name))
            .text(if found.from_directory { "A directory granted it" } else { "Held from before the rule" })
            .cell(ui::in_full(found.since))
    };
    let columns =
        vec![Column::whole_title("Person"), Column::new("Rule"), Column::new("Cause"), Column::brief("Since")];
    let none = ui::empty_state("No violations", "Nobody holds conflicting groups without an exception.");
    Table::new("Violations", columns, items.into_iter().map(row).collect()).next(next_cursor).empty(none).view()
}

fn exceptions(Page { items, next_cursor }: Page<ConflictException>, endable: &[ConflictRuleId]) -> AnyView {
    let row = |found: ConflictException| {
        let consequence = "They lose the conflicting group that they joined last, now.";
        let ending = endable.contains(&found.rule_id).then(|| {
            RevokeException::form(found.rule_id, found.id).confirmed_in_row(
                "End",
                &found.user_name,
                consequence,
                "Yes, end it",
            )
        });
        let why = found.reason.or(found.request.map(|number| format!("Asked for by {number}")));
        Row::new()
            .title(None, found.user_name, found.group_names.join(", "))
            .cell(rule_link(found.rule_id, found.rule_name))
            .cell(view! { {found.granted_by_name} <p>{why}</p> }.into_any())
            .cell(ui::in_full(found.expires_at))
            .cell(ending.into_any())
    };
    let columns = vec![
        Column::whole_title("Person"),
        Column::new("Rule"),
        Column::new("Granted by"),
        Column::brief("Until"),
        Column::brief("Action"),
    ];
    let none =
        ui::empty_state("No exceptions", "A rule's approvers grant them: in their inbox, or on the rule's page.");
    Table::new("Exceptions", columns, items.into_iter().map(row).collect()).next(next_cursor).empty(none).view()
}

fn response(rule: &ConflictRule) -> String {
    match rule.on_conflict {
        OnConflict::Refuse => "Refused".into(),
        OnConflict::Approve => format!("Needs an exception from {}", rule.approver_names.join(" or ")),
    }
}

fn rules(Page { items, next_cursor }: Page<ConflictRule>) -> AnyView {
    let row = |rule: ConflictRule| {
        let link = Some(format!("{PATH}/rules/{}", rule.id));
        Row::new().title(link, rule.name.clone(), String::new()).text(rule.group_names.join(", ")).text(response(&rule))
    };
    let columns = vec![Column::title("Rule"), Column::new("Groups"), Column::new("Holding two")];
    let none = ui::empty_state("No rules", "A rule keeps one person from, say, both entering and approving invoices.");
    Table::new("Rules", columns, items.into_iter().map(row).collect()).next(next_cursor).empty(none).view()
}

fn rule_form(stored: Option<&ConflictRule>, groups: Vec<Choice>, organizations: &[Organization]) -> AnyView {
    let inputs = SaveConflictRule::form(stored.map(|rule| rule.id));
    let responses = [("refuse", "Refuse it"), ("approve", "Ask for an exception")];
    let help = "One on each line: an address, group:<key>, managers:<key> or role:<name>.";
    let approvers = inputs.control(SaveConflictRule::APPROVERS, "Who may grant an exception", false, help);
    let held = stored.map_or((&[][..], &[][..]), |rule| (&rule.groups, &rule.group_names));
    let fields = vec![
        inputs.required(
            SaveConflictRule::NAME,
            "Name",
            stored.map_or("", |rule| &rule.name),
            "Requestors and approvers see it.",
        ),
        super::group_boxes(inputs, (SaveConflictRule::GROUPS, "Nobody may be in two of these."), groups, held),
        inputs.select(
            &inputs.control(SaveConflictRule::ON_CONFLICT, "If someone would be in two", true, ""),
            &responses,
            stored.map(|rule| rule.on_conflict).unwrap_or_default().as_str(),
        ),
        inputs.optional(
            SaveConflictRule::EXCEPTION_DURATION,
            "An exception lasts at most",
            stored.map_or("90d", |rule| &rule.exception_duration),
            "",
        ),
        inputs.stored_paragraph(&approvers, &stored.map(|rule| rule.approver_names.join("\n")).unwrap_or_default()),
        inputs.organization(SaveConflictRule::ORGANIZATION_ID, organizations, None),
    ];
    let form = inputs.form("Save", fields);
    if stored.is_some() { form } else { inputs.folded("Add a rule", form) }
}

#[component]
pub fn ConflictRulePage() -> impl IntoView {
    let content = |(rule, groups, may_search): RuleDetails| {
        let excepting = rule.may_except.then(|| {
            let inputs = GrantException::form(rule.id);
            let person = inputs.person(&inputs.control(GrantException::PERSON, "Person", true, ""), "", may_search);
            let terms = super::terms_controls(inputs, (GrantException::EXPIRES_AT, GrantException::REASON), true);
            inputs.folded("Grant an exception", inputs.form("Grant", [person].into_iter().chain(terms).collect()))
        });
        let changing = groups.map(|groups| {
            let consequence = "Anybody may then hold these groups together. Its exceptions go with it.";
            let deleting = DeleteConflictRule::form(rule.id).confirmed("Delete", consequence, "Yes, delete it");
            (rule_form(Some(&rule), groups, &[]), ui::section("Deleting it", deleting))
        });
        ThingPage::new(&rule.name, format!("{PATH}/rules/{}", rule.id))
            .back(Some(("/conflicts/rules", "Separation of duties")))
            .fact("Groups", Some(rule.group_names.join(", ")))
            .fact("Holding two", Some(response(&rule)))
            .view("", (excepting, changing).into_any())
    };
    ui::page(ui::path_id(), async |id: Result<ConflictRuleId, CallError>| load_conflict_rule(id?).await, content)
}
