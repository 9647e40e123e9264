//! What a person's own requests can be filtered by.

use countersign_domain::{i18n::t, runs::views::RunFacets};

use crate::{Actor, Core, Result, people::locales::languages_of};

/// The choices come from this many of the newest. An older request is found by searching.
const RUNS_CONSIDERED: i64 = 2_000;
const MAX_CHOICES: usize = 200;

pub async fn facets(core: &Core, actor: &Actor) -> Result<RunFacets> {
    let rows = sqlx::query!(
        r#"SELECT workflow_id AS "workflow_id!", coalesce(translated(translated_names, $3), name) AS "name!", batch_id,
               created_at AS "created_at!", subject_id, (SELECT display_name FROM users WHERE id = subject_id) AS subject_name,
               coalesce(owner_id, initiator_id) = $1 AND status IN ('running', 'waiting', 'blocked') AS is_owned
           FROM (
               SELECT id, workflow_id, version, batch_id, created_at, subject_id, owner_id, initiator_id, status FROM runs
               WHERE id IN (
                   (SELECT id FROM runs WHERE initiator_id = $1 ORDER BY id DESC LIMIT $2)
                   UNION ALL (SELECT id FROM runs WHERE owner_id = $1 ORDER BY id DESC LIMIT $2)
                   UNION ALL (SELECT id FROM runs WHERE subject_id = $1 ORDER BY id DESC LIMIT $2)
               ) AND $1 <> ALL(concealed_from) AND (organization_id <> $4) IS NOT TRUE
           ) own JOIN workflow_versions USING (workflow_id, version) ORDER BY id DESC"#,
        actor.id().0,
        RUNS_CONSIDERED,
        &languages_of(actor.locale()),
        actor.organization().map(|id| id.0),
    );
    let mut facets = RunFacets::default();
    let add = |choices: &mut Vec<(String, String)>, id: uuid::Uuid, name: &dyn Fn() -> String| {
        let id = id.to_string();
        if choices.len() < MAX_CHOICES && choices.iter().all(|(known, _)| *known != id) {
            choices.push((id, name()));
        }
    };
    for row in rows.fetch_all(&core.pool).await? {
        add(&mut facets.workflows, row.workflow_id, &|| row.name.clone());
        if let Some((id, name)) = row.subject_id.zip(row.subject_name) {
            add(&mut facets.people, id, &|| name.clone());
        }
        if let Some(id) = row.batch_id {
            add(&mut facets.batches, id, &|| {
                actor.locale().text(&t!("batch-named", name = &row.name, time = row.created_at))
            });
        }
        facets.owns_open_runs |= row.is_owned == Some(true);
    }
    for choices in [&mut facets.workflows, &mut facets.people] {
        choices.sort_by_cached_key(|(_, name)| crate::infra::search::fold(name));
    }
    Ok(facets)
}
