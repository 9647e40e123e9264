//! Exports the runs that match a search as CSV. It is streamed in chunks, so its size is not limited.

use countersign_domain::{
    Timestamp,
    audit::Event,
    runs::{self, ReaderRoles, views::RunFilter},
};
use uuid::Uuid;

use super::{reading, search, store::StoredRun};
use crate::{
    Actor, Core, Result, audit,
    infra::{database::Db, spreadsheet},
};

const ROWS_PER_CHUNK: i64 = 500;
const HEADER: [&str; 20] = [
    "Id",
    "Workflow",
    "Version",
    "Status",
    "Submitted (UTC)",
    "Finished (UTC)",
    "Submitter",
    "Submitter id",
    "For",
    "For id",
    "Waiting for",
    "Decisions",
    "Answers",
    "Error",
    "Number",
    "Title",
    "Due (UTC)",
    "Owner",
    "Batch id",
    "Parent id",
];

pub struct Export {
    core: Core,
    actor: Actor,
    filter: RunFilter,
    last: Option<Uuid>,
}

impl Export {
    /// Starts the export and returns its first chunk, so that a bad filter is refused before the response begins.
    pub async fn begin(core: Core, actor: Actor, filter: RunFilter) -> Result<(Vec<u8>, Self)> {
        let mut export = Self { core, actor, filter, last: None };
        let rows = export.next().await?.unwrap_or_default();
        audit::record(&export.core.pool, export.core.now(), Event::RunsExported.by(export.actor.id())).await?;
        Ok(([spreadsheet::heading(HEADER)?, rows].concat(), export))
    }

    pub async fn next(&mut self) -> Result<Option<Vec<u8>>> {
        let connection = &mut *self.core.pool.acquire().await?;
        let found = search::find(&self.core, connection, &self.actor, &self.filter, self.last, ROWS_PER_CHUNK).await?;
        let Some(last) = found.last() else { return Ok(None) };
        self.last = Some(last.run.id.0);
        let roles = reading::roles_in(&self.core, &mut Db::Connection(connection), &self.actor, &found).await?;
        spreadsheet::rows(found.iter().zip(&roles).map(row)).map(Some)
    }
}

fn row((stored, roles): (&StoredRun, &ReaderRoles)) -> [String; HEADER.len()] {
    let StoredRun { run, published, created_at, number, .. } = stored;
    let (workflow, time) = (&published.workflow, |at: Timestamp| at.format("%Y-%m-%d %H:%M:%S").to_string());
    let decided = run.state().trail.iter().filter(|visit| !visit.by.is_empty());
    let decisions = decided.map(|visit| {
        format!(
            "{}: {} by {}, {}",
            workflow.definition().steps[visit.step].title(),
            visit.outcome,
            visit.by.join(", "),
            time(visit.at)
        )
    });
    let answers = runs::answered(workflow, &roles.values(workflow, &run.variables))
        .into_iter()
        .map(|(field, answer)| format!("{}: {answer}", field.title()));
    let asked = run.open_tasks().flat_map(|task| &task.assignees).map(|assignee| assignee.label.clone());
    [
        run.id.to_string(),
        workflow.definition().name.clone(),
        published.version.to_string(),
        run.status.to_string(),
        time(*created_at),
        if run.status.is_finished() { time(run.state().since) } else { String::new() },
        run.submitter_name(),
        run.submitted_by().map(|party| party.id().to_string()).unwrap_or_default(),
        run.about()
            .map(|_| run.other_target_name(workflow).unwrap_or_else(|| run.submitter_name()))
            .unwrap_or_default(),
        run.about().map(|party| party.id().to_string()).unwrap_or_default(),
        asked.collect::<Vec<_>>().join(", "),
        decisions.collect::<Vec<_>>().join("\n"),
        answers.collect::<Vec<_>>().join("\n"),
        run.error.clone().unwrap_or_default().into(),
        number.to_string(),
        stored.title(&Default::default()),
        run.due_at().map(time).unwrap_or_default(),
        run.state().following.owner_name.clone().unwrap_or_default(),
        run.state().batch.map(|id| id.to_string()).unwrap_or_default(),
        run.parent().map(|parent| parent.run.to_string()).unwrap_or_default(),
    ]
}
