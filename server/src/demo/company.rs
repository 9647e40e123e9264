//! The sample company, made through the same services as real data.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use base64::{Engine, engine::general_purpose::STANDARD};
use countersign_core::{
    Actor, Core, approvals, branding,
    groups::{
        self,
        membership::{self, GroupRole},
    },
    people::{
        demo,
        profiles::{self, Pii, UpdateMode},
        roles, users,
    },
    portals, runs,
    workflows::{drafts, publishing},
};
use countersign_domain::{
    Values,
    branding::BrandingSettings,
    groups::{Change, NewGroup},
    ids::WorkflowId,
    lists::ListSettings,
    people::views::{NewRole, NewUser, UserChanges},
    portals::{Entry, EntryKind},
    runs::{
        Decision,
        views::{DecisionInput, Submission},
    },
    workflows::Definition,
};
use serde::Deserialize;
use serde_json::json;

use super::{ADMIN, catalog::SampleCatalog};

/// The people whom the sign-in page suggests, each with what they can show.
pub(super) const SUGGESTED: [(&str, &str); 8] = [
    ("hana.okafor@example.com", "HR partner: may submit for anyone"),
    ("maya.chen@example.com", "Manager: approves for Bo Lindqvist"),
    ("bo.lindqvist@example.com", "Employee: requests for themselves"),
    ("tomas.novak@example.com", "Team lead: may submit for direct reports"),
    ("priya.raman@example.com", "Author: publishes workflows"),
    ("jonas.weber@example.com", "Employee in Germany: reads German"),
    ("camille.laurent@example.com", "Manager in France: approves for Jonas Weber"),
    (ADMIN, "Administrator"),
];

const WORKFLOWS: [&str; 8] = [
    include_str!("../../../examples/finance-access.json"),
    include_str!("../../../examples/equipment-order.json"),
    include_str!("../../../examples/purchase.json"),
    include_str!("../../../examples/salary-change.json"),
    include_str!("../../../examples/legacy-requestor.json"),
    include_str!("../../../examples/research-data.json"),
    include_str!("../../../examples/vendor-order.json"),
    include_str!("../../../examples/visitor-pass.json"),
];

/// The contents of `company.json`. People are referred to by name, and must be listed after their managers.
#[derive(Deserialize)]
struct Company {
    branding: BrandingSettings,
    people: Vec<Employee>,
    roles: Vec<NewRole>,
    groups: Vec<Team>,
    lists: Vec<ListSettings>,
    author: String,
    requests: Vec<Request>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Employee {
    name: String,
    email: String,
    title: String,
    department: String,
    manager: Option<String>,
    locale: Option<String>,
    time_zone: Option<String>,
    #[serde(default)]
    roles: Vec<String>,
}

#[derive(Deserialize)]
struct Team {
    key: String,
    name: String,
    managers: Vec<String>,
    members: Vec<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Request {
    workflow: String,
    by: String,
    r#for: Option<String>,
    answers: Values,
    #[serde(default)]
    approved_by: Vec<String>,
}

/// Builds the sample company, and remembers the people and workflows created so far.
struct Seeder<'a> {
    core: &'a Core,
    admin: Actor,
    people: BTreeMap<String, Actor>,
    workflows: BTreeMap<String, WorkflowId>,
}

/// Creates the sample company on the first start only, so that changes made in the demo survive a restart.
pub async fn make_sample_company(core: &Core) -> Result<()> {
    if !demo::claim_sample_company(core).await? {
        return Ok(());
    }
    let company: Company = serde_json::from_str(include_str!("company.json"))?;
    let mut founding =
        Seeder { core, admin: act_as(core, ADMIN).await?, people: BTreeMap::new(), workflows: BTreeMap::new() };
    let logo = Some(STANDARD.encode(include_bytes!("logo.png")));
    branding::set(core, &founding.admin, &BrandingSettings { logo, ..company.branding }).await?;
    for role in company.roles {
        roles::create(core, &founding.admin, role).await?;
    }
    for employee in company.people {
        founding.hire(employee).await?;
    }
    for team in company.groups {
        founding.form(team).await?;
    }
    for list in &company.lists {
        countersign_core::lists::create(core, &founding.admin, list).await?;
    }
    let catalog = SampleCatalog::load()?;
    for definition in WORKFLOWS {
        let author = founding.person(&company.author)?;
        let draft = drafts::create(core, author, &catalog.placed(definition)?).await?;
        publishing::publish(core, author, draft.id, None).await?;
        founding.workflows.insert(draft.definition.name, draft.id);
    }
    // The administrator publishes this one, because its steps create people and the sample author may not.
    let onboarding =
        drafts::create(core, &founding.admin, &catalog.placed(include_str!("../../../examples/onboarding.json"))?)
            .await?;
    publishing::publish(core, &founding.admin, onboarding.id, None).await?;
    let felix = founding.person("Felix Brandt")?;
    let joining = Definition::for_joining(&groups::get(core, felix, "buyers").await?.0);
    let joining = drafts::create(core, felix, &catalog.placed(&joining.to_file())?).await?;
    publishing::publish(core, felix, joining.id, None).await?;
    catalog.publish(core, &founding.admin, founding.person(&company.author)?).await?;
    founding.open_hr_desk().await?;
    for request in company.requests {
        founding.request(request).await?;
    }
    Ok(())
}

async fn act_as(core: &Core, email: &str) -> Result<Actor> {
    Ok(demo::act_as(core, &email.parse().map_err(anyhow::Error::msg)?).await?)
}

impl Seeder<'_> {
    fn person(&self, name: &str) -> Result<&Actor> {
        self.people.get(name).with_context(|| format!("the sample company has no {name}"))
    }

    async fn hire(
        &mut self,
        Employee { name, email, title, department, manager, locale, time_zone, roles: held }: Employee,
    ) -> Result<()> {
        let (core, admin) = (self.core, &self.admin);
        // The administrators exist already.
        let id = match act_as(core, &email).await {
            Ok(existing) => existing.id(),
            Err(_) => {
                users::create(core, admin, NewUser { email: email.clone(), ..NewUser::default() }).await?.person.id
            }
        };
        let manager_id = manager.map(|manager| self.person(&manager).map(Actor::id)).transpose()?;
        users::update(
            core,
            admin,
            id,
            UserChanges {
                display_name: Some(name.clone()),
                manager_id: Some(manager_id),
                locale: locale.map(Some),
                time_zone: time_zone.map(Some),
                ..UserChanges::default()
            },
        )
        .await?;
        let profile = Values::from_iter([("title".into(), title.into()), ("department".into(), department.into())]);
        profiles::update(core, admin, id, &profile, UpdateMode::Part, Pii::Masked).await?;
        for role in held {
            roles::change_holder(core, admin, id, &role, Change::Add).await?;
        }
        self.people.insert(name, act_as(core, &email).await?);
        Ok(())
    }

    async fn form(&self, Team { key, name, managers, members }: Team) -> Result<()> {
        groups::create(self.core, &self.admin, NewGroup { key: key.clone(), name: Some(name), ..NewGroup::default() })
            .await?;
        for (role, names) in [(GroupRole::Manager, managers), (GroupRole::Member, members)] {
            for name in names {
                membership::change(self.core, &self.admin, &key, role, self.person(&name)?.id(), Change::Add).await?;
            }
        }
        Ok(())
    }

    async fn open_hr_desk(&self) -> Result<()> {
        let (core, admin) = (self.core, &self.admin);
        let workflow = *self.workflows.get("Equipment order").context("the sample company has no equipment order")?;
        let app = json!({ "name": "HR desk", "description": "Equipment for new colleagues, and your open cases.", "allowedWorkflowIds": [workflow] });
        let app = portals::entries::create(core, admin, EntryKind::App, serde_json::from_value(app)?).await?.id;
        let page = json!({ "name": "Home", "components": [
            { "type": "markdown", "markdown": "Order equipment **a week before** a new colleague starts." },
            { "type": "launch_button", "title": "Order equipment", "workflowId": workflow },
            { "type": "request_table" },
            { "type": "inbox" },
        ] });
        portals::pages::create(core, admin, app, serde_json::from_value(page)?).await?;
        Ok(portals::publishing::publish(core, admin, app).await.map(drop)?)
    }

    async fn request(&self, request: Request) -> Result<()> {
        let workflow = *self.workflows.get(&request.workflow).context("a sample request names an unknown workflow")?;
        let on_behalf_of_user_id = request.r#for.map(|target| self.person(&target).map(Actor::id)).transpose()?;
        let submission = Submission { variables: request.answers, on_behalf_of_user_id, ..Submission::default() };
        let mut run =
            runs::submit(self.core, self.person(&request.by)?, Entry::Catalog(workflow), &submission, None).await?;
        for approver in request.approved_by {
            let task = run.tasks.last().context("a sample request has nothing to approve")?.id;
            let input = DecisionInput {
                decision: Decision::Approve,
                comment: None,
                variables: Values::new(),
                answers_revision: None,
            };
            run = approvals::decide(self.core, self.person(&approver)?, task, &input).await?;
        }
        Ok(())
    }
}
