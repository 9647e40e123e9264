//! The log as its page shows it: in words, where the API and the exports have ids and keywords.

use std::collections::BTreeMap;

use countersign_domain::{
    Timestamp,
    audit::{AuditFilter, AuditRow},
    i18n::Locale,
    ids::WorkflowId,
    paging::{Listing, Paging, TimeOrder},
    people::Permission,
    runs::{Names, RunNumber},
    workflows::Definition,
};
use serde_json::Value;
use uuid::Uuid;

use super::reading::{self, id_in};
use crate::{Actor, Core, Result, infra::database::Db, organizations, people, workflows};

/// Details that only tie an event to something else, and mean nothing to a reader.
const UNSHOWN: [&str; 3] = ["digest", "original", "revision"];

pub async fn listing(
    core: &Core,
    actor: &Actor,
    filter: &AuditFilter,
    order: TimeOrder,
    paging: &Paging,
) -> Result<Listing<AuditRow>> {
    let page = reading::page(core, actor, filter, order, paging).await?;
    let entries = || page.items.iter();

    let run_ids: Vec<Uuid> = entries().filter_map(|entry| Some(entry.run_id?.0)).collect();
    let found = sqlx::query!(
        r#"SELECT id AS "id!", number AS "number!", workflow_id AS "workflow_id!", version AS "version!" FROM known_runs WHERE id = ANY($1)"#,
        &run_ids
    );
    let mut runs = BTreeMap::new();
    for run in found.fetch_all(&core.pool).await? {
        let published =
            workflows::published(core, &mut Db::Shared(core), WorkflowId(run.workflow_id), run.version).await?;
        runs.insert(run.id, (RunNumber(run.number), published));
    }
    let mentioned: Vec<Uuid> = entries().flat_map(|entry| entry.details.values().flat_map(ids_in)).collect();
    let names = reading::names(core, actor, &mentioned).await?;
    let parties: Vec<Uuid> = entries().flat_map(|entry| [entry.actor_id, entry.subject_id]).flatten().collect();
    let deactivated = people::store::deactivated_among(&core.pool, &parties).await?;
    let owners = entries().map(|entry| entry.organization_id).collect();
    let organizations = organizations::names_for_list(&core.pool, actor, owners).await?;

    let is_deactivated = |id: Option<Uuid>| id.is_some_and(|id| deactivated.contains(&id));
    let page = page.map(|mut entry| {
        let run = entry.run_id.and_then(|id| runs.get(&id.0));
        let definition = run.map(|(_, published)| published.workflow.definition());
        let wording = Wording { names: &names, definition, locale: actor.locale() };
        let details = entry.details.iter().filter(|(key, _)| !UNSHOWN.contains(&key.as_str()));
        let details =
            details.filter_map(|(key, value)| Some(format!("{}: {}", key.replace('_', " "), wording.of(key, value)?)));
        entry.summary =
            if entry.withheld { "Of a confidential request".into() } else { details.collect::<Vec<_>>().join(" · ") };
        AuditRow {
            run_number: run.map(|(number, _)| *number),
            actor_deactivated: is_deactivated(entry.actor_id),
            subject_deactivated: is_deactivated(entry.subject_id),
            entry,
        }
    });
    Ok(Listing { organizations, ..Listing::uncounted(page, paging) })
}

/// A principal is an object with an id in it.
fn ids_in(value: &Value) -> Vec<Uuid> {
    match value {
        Value::Array(items) => items.iter().flat_map(ids_in).collect(),
        Value::Object(object) => object.values().flat_map(ids_in).collect(),
        _ => id_in(value).into_iter().collect(),
    }
}

struct Wording<'a> {
    names: &'a Names,
    /// Of the event's run.
    definition: Option<&'a Definition>,
    locale: &'a Locale,
}

impl Wording<'_> {
    /// Returns `None` for an id that has no name.
    fn of(&self, key: &str, value: &Value) -> Option<String> {
        match value {
            Value::Array(items) => {
                let items: Vec<_> = items.iter().filter_map(|item| self.of(key, item)).collect();
                (!items.is_empty()).then(|| items.join(", "))
            }
            Value::String(word) if id_in(value).is_none() => Some(self.word(key, word)),
            Value::Object(object) if object.contains_key("managers") => {
                Some(format!("the managers of {}", self.of(key, &object["managers"])?))
            }
            Value::String(_) | Value::Object(_) => self.names.get(ids_in(value).first()?).cloned(),
            Value::Bool(flag) => Some(if *flag { "yes" } else { "no" }.to_owned()),
            Value::Number(number) => Some(number.to_string()),
            Value::Null => None,
        }
    }

    fn word(&self, key: &str, word: &str) -> String {
        if let Ok(time) = word.parse::<Timestamp>() {
            return self.locale.text(&time.into());
        }
        if key.starts_with("permission")
            && let Ok(permission) = word.parse::<Permission>()
        {
            return self.locale.text(&permission.name());
        }
        let title = self.definition.and_then(|definition| match key {
            "step" | "steps" => Some(definition.step_title(&definition.steps[definition.step_index(word)?])),
            "fields" => Some(definition.field_title(definition.variables.iter().find(|field| field.name == word)?)),
            _ => None,
        });
        title.map_or_else(|| word.replace(['_', '.', ':'], " "), String::from)
    }
}
