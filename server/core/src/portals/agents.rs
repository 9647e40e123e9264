//! All that an agent's token can do. Its [`Actor`] never leaves this file.

use countersign_domain::{
    Values,
    catalog::RequestForm,
    ids::RunId,
    lists::OptionSearch,
    paging::{Page, Paging},
    people::views::PersonCard,
    portals::{AllowedWorkflow, Entry, EntryKind, EntryPoint, tools},
    runs::views::RunView,
    workflows::views::FormSource,
};
use sqlx::PgConnection;
use uuid::Uuid;

use super::{access, checks};
pub use crate::compat::portals_agents::*;
use crate::{Actor, Core, Error, Result, catalog, people::tokens, runs};

/// Tools that every agent has, and that no workflow may be named like.
pub const OWN_TOOLS: [&str; 3] = ["get_request", "find_people", "find_options"];

/// The workflows that are about to join an agent's list, and their tools' names.
pub(super) async fn new_tools(connection: &mut PgConnection, entry: &EntryPoint) -> Result<(Vec<Uuid>, Vec<String>)> {
    let wanted = entry.allowlist.allowed_workflow_ids.iter().filter(|_| entry.kind == EntryKind::Agent);
    let rows = sqlx::query!(
        r#"SELECT id AS "id!", name AS "name!", tool_name AS "tool_name?" FROM workflows
           LEFT JOIN agent_workflows ON workflow_id = id AND entry_id = $1
           WHERE id = ANY($2) OR tool_name IS NOT NULL ORDER BY id"#,
        entry.id.0,
        &wanted.map(|id| id.0).collect::<Vec<_>>(),
    );
    let rows = rows.fetch_all(connection).await?;
    let mut taken: Vec<String> =
        rows.iter().filter_map(|row| row.tool_name.clone()).chain(OWN_TOOLS.map(Into::into)).collect();
    let tools = rows.into_iter().filter(|row| row.tool_name.is_none()).map(|row| {
        // Disambiguate by the workflow's id, not by a counter, so that the name never passes to another workflow.
        let mark = format!("{:08x}", row.id.as_u128() as u32);
        let mut name = checks::slug_from(&row.name, &format!("request-{mark}")).replace('-', "_");
        if taken.contains(&name) {
            name = format!("{name:.40}_{mark}");
        }
        taken.push(name.clone());
        (row.id, name)
    });
    Ok(tools.unzip())
}

/// A caller authenticated by an agent's token, who can reach only that agent's workflows.
#[derive(Clone)]
pub struct AgentCaller {
    owner: Actor,
    agent: EntryPoint,
}

impl AgentCaller {
    /// Authenticates an agent's token, or returns `None` for any other token. Its owner must still be allowed to use
    /// the agent.
    pub async fn authenticate(core: &Core, token: &str) -> Result<Option<Self>> {
        let (owner, Some(agent)) = tokens::holder(core, token).await? else { return Ok(None) };
        match access::open(&core.pool, &owner, EntryKind::Agent, agent).await {
            Err(Error::Refused(_)) => Err(Error::forbidden("This token's owner may no longer use its agent.")),
            agent => Ok(Some(Self { owner, agent: agent? })),
        }
    }

    pub fn instructions(&self) -> String {
        let acting = format!("You act as {}, through \"{}\".", self.owner.person().display_name, self.agent.name);
        [acting].into_iter().chain(self.agent.instructions.clone()).collect::<Vec<_>>().join("\n\n")
    }

    /// Each tool's name, with the entry that it submits through.
    fn entries(&self) -> Vec<(String, Entry)> {
        let entry = |workflow: &AllowedWorkflow| {
            Some((workflow.tool_name.clone()?, Entry::Agent { agent: self.agent.id, workflow: workflow.id }))
        };
        self.agent.allowlist.allowed_workflows.iter().filter_map(entry).collect()
    }

    fn entry(&self, tool: &str) -> Result<Entry> {
        self.entries()
            .into_iter()
            .find(|(name, _)| name == tool)
            .map(|(_, entry)| entry)
            .ok_or_else(|| Error::not_found("tool"))
    }

    /// The forms of the tools that the token's owner could submit now.
    pub async fn forms(&self, core: &Core) -> Result<Vec<(String, RequestForm)>> {
        let mut forms = Vec::new();
        for (name, entry) in self.entries() {
            match catalog::form(core, &self.owner, entry, None).await {
                Err(Error::Refused(_)) => {}
                form => forms.push((name, form?)),
            }
        }
        Ok(forms)
    }

    pub async fn submit(&self, core: &Core, tool: &str, arguments: Values) -> Result<RunView> {
        let entry = self.entry(tool)?;
        let fields = catalog::form(core, &self.owner, entry, None).await?.form.variables;
        let (submission, key) = tools::submission(&fields, arguments).map_err(|problem| vec![problem])?;
        runs::submit(core, &self.owner, entry, &submission, key.as_deref()).await
    }

    pub async fn find_people(&self, core: &Core, tool: &str, query: &str) -> Result<Page<PersonCard>> {
        catalog::targets(core, &self.owner, self.entry(tool)?, query, &Paging { limit: Some(20), cursor: None }).await
    }

    pub async fn find_options(&self, core: &Core, tool: &str, search: &OptionSearch) -> Result<Vec<Values>> {
        crate::lists::search_options(core, &self.owner, &FormSource::Request(self.entry(tool)?, None), search).await
    }

    /// Loads a request, if it is by or for the token's owner and belongs to one of the agent's workflows.
    pub async fn request(&self, core: &Core, id: RunId) -> Result<RunView> {
        let (run, me) = (runs::get(core, &self.owner, id).await?, self.owner.id());
        let is_own = run.initiator_id == Some(me) || run.subject_id == Some(me.0);
        Some(run)
            .filter(|run| is_own && self.agent.allowlist.allowed_workflow_ids.contains(&run.definition_id))
            .ok_or_else(|| Error::not_found("request"))
    }
}
