//! What a transition writes besides the run itself.

use std::collections::BTreeSet;

use countersign_domain::{
    external::erasure::{marks, texts_in},
    groups::Change,
    people::{Party, Principal},
    runs::{
        self, Effect, Mail, Names, Record, Run, Task, TaskStatus,
        copies::{self, Snapshot},
    },
    workflows::{SUBMITTER, VariableType, Workflow},
};
use serde_json::{Value, json};
use uuid::Uuid;

use crate::{
    Result, audit,
    crypto::DataKey,
    jobs::{self, RunScript},
    mail::{SendLetter, SendMail},
};

/// A transition as lists of rows, for `jsonb_to_recordset`.
#[derive(Default)]
pub(super) struct Rows {
    pub tasks: Vec<Value>,
    pub assignees: Vec<Value>,
    pub memberships: Vec<Value>,
    pub events: Vec<Value>,
    pub notes: Vec<Value>,
    pub copies: Copies,
    pub notifications: Vec<Value>,
    pub callouts: Vec<Value>,
    pub calls: Vec<Value>,
    pub files: Vec<Uuid>,
    pub jobs: Vec<Value>,
    pub address_marks: BTreeSet<i16>,
}

/// By column, which spares writing the snapshots in hex.
#[derive(Default)]
pub(super) struct Copies {
    pub ids: Vec<Uuid>,
    pub states: Vec<String>,
    pub titles: Vec<String>,
    pub snapshots: Vec<Vec<u8>>,
}

/// The run after the transition.
pub(super) struct After<'a> {
    pub run: &'a Run,
    pub workflow: &'a Workflow,
    pub revision: i32,
    pub key: &'a DataKey,
    pub names: &'a Names,
}

impl Rows {
    pub fn add_task(&mut self, run: &Run, task: &Task) {
        self.tasks.push(json!({
            "id": task.id, "step_id": task.step_id, "kind": task.kind, "barred": run.barred_from(task).into_iter().map(Party::id).collect::<Vec<_>>(),
            "missing_votes": task.missing_votes(), "claimed_by": task.claim.as_ref().map(|claim| claim.by),
            "due_at": task.deadline.map(|deadline| deadline.due_at), "escalated": task.deadline.is_some_and(|deadline| deadline.escalated),
            "opened_at": task.opened_at,
            "status": task.status,
        }));
        // Those who decided or were once asked keep sight of the run, even after leaving the group that was asked.
        let (asked, spent): (_, BTreeSet<Principal>) = (task.principals(), task.spent().map(Principal::from).collect());
        for principal in asked.iter().chain(&task.former).chain(&spent).collect::<BTreeSet<_>>() {
            let open = task.status == TaskStatus::Open && asked.contains(principal) && !spent.contains(principal);
            let outsider = principal.external().and_then(|id| run.course.outside.find(id));
            self.assignees.push(json!({
                "task_id": task.id,
                "kind": principal.kind(),
                "principal_id": principal.id(),
                "email": outsider.map(|outsider| &outsider.email),
                "name": outsider.map(|outsider| outsider.display_name()),
                "open": open,
            }));
        }
    }

    /// Those of people with an account are left out, or every run would have some.
    pub fn mark_addresses(&mut self, workflow: &Workflow, run: &Run) {
        let is_person = |name: &str| {
            name == SUBMITTER
                || workflow.variables().iter().any(|field| field.name == name && field.kind == VariableType::User)
        };
        let typed = run.variables.iter().filter(|(name, _)| !is_person(name)).flat_map(|(_, value)| texts_in(value));
        let outsiders = run.course.outside.people.iter().map(|outsider| outsider.email.as_str());
        self.address_marks.extend(typed.chain(outsiders).flat_map(marks));
    }

    pub fn add_effect(&mut self, after: &After<'_>, effect: Effect) -> Result<()> {
        let run = after.run.id;
        match effect {
            Effect::Record(record) => self.add_record(after, record)?,
            Effect::Membership(change) => self.memberships.push(json!({ "group_id": change.group, "user_id": change.user, "adds": change.change == Change::Add, "until": change.until })),
            Effect::Mail(mail) => self.add_mail(after, &mail)?,
            Effect::Letter(letter) => self.jobs.push(jobs::spec(&SendLetter::new(run, after.key, &letter)?)),
            Effect::RunScript { ticket } => self.jobs.push(jobs::after_the_rest(jobs::spec(&RunScript { run, ticket }))),
            Effect::CallOut { ticket, webhook } => self.callouts.push(json!({ "webhook_id": webhook, "ticket": ticket })),
            Effect::Call { ticket, connector, command } => self.calls.push(json!({ "connector_id": connector, "command": command, "ticket": ticket })),
            Effect::Attach(file) => self.files.push(file.0),
        }
        Ok(())
    }

    /// People who are named one by one are told in the app at once. A group may be large, so that is left to the job.
    fn add_mail(&mut self, after: &After<'_>, mail: &Mail) -> Result<()> {
        let (id, told) =
            (Uuid::now_v7(), || mail.to.iter().chain(&mail.cc).filter(|principal| principal.external().is_none()));
        let link = mail.link.filter(|_| told().all(|principal| matches!(principal, Principal::User(_))));
        if let Some(link) = link {
            let except: Vec<Uuid> = mail.except.iter().map(|party| party.id()).collect();
            let (path, barred) = (link.path(), mail.to_delegates.then_some(&except));
            let row =
                |user| json!({ "id": id, "user_id": user, "title": mail.subject, "path": path, "barred": barred });
            self.notifications.extend(told().map(|user| user.id()).filter(|user| !except.contains(user)).map(row));
        }
        if mail.by_mail || link.is_none() {
            self.jobs.push(jobs::spec(&SendMail::new(id, after.run.id, after.key, mail, link.is_some())?));
        }
        Ok(())
    }

    fn add_record(&mut self, After { run, workflow, revision, key, names }: &After<'_>, record: Record) -> Result<()> {
        self.address_marks.extend(record.note.iter().flat_map(|note| marks(note)));
        let row = audit::row(&record, Some(key))?;
        self.notes.extend(record.note.is_some().then(|| row.clone()));
        self.events.push(row);
        if let Some((state, title)) = copies::milestone(&record.event, workflow.definition()) {
            let mut values = runs::for_viewers(workflow, &run.variables);
            values.retain(|name, _| run.course.provenance.contains_key(name));
            let snapshot = Snapshot {
                values,
                provenance: run.course.provenance.clone(),
                revision: *revision,
                events: self.events.len(),
                names: (*names).clone(),
            };
            self.copies.snapshots.push(key.seal(&serde_json::to_string(&snapshot)?)?);
            self.copies.ids.push(Uuid::now_v7());
            self.copies.states.push(state);
            self.copies.titles.push(title);
        }
        Ok(())
    }
}
