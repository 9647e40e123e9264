//! Turning a transition into rows.

use std::collections::BTreeSet;

use countersign_domain::{
    Timestamp, Values,
    audit::Record,
    copies::{self, Snapshot},
    external::erasure::{address_hashes, texts_in},
    i18n::Locale,
    ids::ExternalId,
    people::{Party, Principal},
    runs::{self, Effect, Mail, Names, Run, Task, TaskStatus},
    workflows::{SUBMITTER, VariableType, Workflow},
};
use serde_json::{Value, json, value::to_raw_value};
use sqlx::types::Json;
use uuid::Uuid;

use super::{
    Idempotency,
    store::StoredRun,
    unbatched::Unbatched,
    words,
    writing::{AssigneeRow, CopyRow, EventRow, NoticeRow, Rows, RunRow, SaveTransition, TaskRow},
};
use crate::{
    Error, Result, audit,
    groups::grants::{Attribution, GrantChange},
    infra::crypto::{DataKey, hash},
    jobs::{self, Burst, RunScript, TendChildren},
    mail::{
        SendExternalMail, SendMail,
        summaries::{CollectedMail, Subject},
    },
};

pub(super) struct RowBuilder<'a> {
    pub before: &'a StoredRun,
    pub run: &'a Run,
    pub now: Timestamp,
    pub key: DataKey,
    pub names: &'a Names,
    /// Whether form copies are kept in the database, and so need no job to move them.
    pub copies_stay: bool,
    pub burst: Option<Burst>,
    pub rows: Rows,
    pub unbatched: Unbatched,
}

impl RowBuilder<'_> {
    pub fn of(
        mut self,
        effects: Vec<Effect>,
        idempotency: Option<&Idempotency>,
    ) -> Result<(SaveTransition, Unbatched)> {
        let Self { before, run, .. } = self;
        let address_marks = address_marks(&before.published.workflow, run, &effects);
        let has_new_party = before.revision > 0 && before.run.barred() != run.barred();
        let has_changed = |task: &&Task| {
            !before.run.state().tasks.contains(task)
                || ((has_new_party || task.needs_new_approvers) && task.status == TaskStatus::Open)
        };
        for task in run.state().tasks.iter().filter(has_changed) {
            self.add_task(task);
        }
        effects.into_iter().try_for_each(|effect| self.add_effect(effect))?;
        let is_new = |id: &ExternalId| before.revision == 0 || before.run.state().outside.find(*id).is_none();
        self.unbatched.outsiders =
            run.state().outside.people.iter().map(|outsider| outsider.id).filter(is_new).collect();

        let workflow = &before.published.workflow;
        let (pii, open): (Values, Values) =
            run.variables.clone().into_iter().partition(|(name, _)| workflow.is_pii(name));
        let row = RunRow {
            id: run.id.0,
            organization: self.organization(),
            workflow: before.published.id.0,
            version: before.published.version,
            initiator: run.submitter().map(|id| id.0),
            external_initiator: run.state().outside.submitter.map(|id| id.0),
            subject: run.target().map(|id| id.0),
            status: run.status.as_str().into(),
            variables: Json(to_raw_value(&open)?),
            sealed_variables: (!pii.is_empty()).then(|| self.key.seal(&Value::from(pii).to_string())).transpose()?,
            course: run.state().to_stored(workflow.definition()).map_err(Error::internal)?,
            error: run.error.as_ref().map(ToString::to_string),
            address_marks,
            attend_at: run.wake_at(),
            revision: before.revision + 1,
            wrapped_key: before.wrapped_key.clone(),
            idempotency_key: idempotency.map(|idempotency| idempotency.key_hash.clone()),
            submission_hash: idempotency.map(|idempotency| self.key.fingerprint(&idempotency.content)),
            created_at: before.created_at,
            error_message: run.error.clone().map(Json),
            number: (before.revision > 0).then_some(before.number.0),
            words: words::of(workflow, run),
            confidential: run.is_confidential(),
            concealed_from: run.state().secrecy.concealed_from.iter().map(|id| id.0).collect(),
            owner: run.state().following.owner.map(|id| id.0),
            batch: run.state().batch.map(|id| id.0),
        };
        Ok((SaveTransition(row, self.rows), self.unbatched))
    }

    fn organization(&self) -> Option<Uuid> {
        self.before.organization.map(|id| id.0)
    }

    fn add_task(&mut self, task: &Task) {
        let (run, is_open) = (self.run, task.status == TaskStatus::Open);
        self.rows.tasks.push(TaskRow {
            id: task.id.0,
            run: run.id.0,
            step: task.step_id.clone(),
            kind: task.kind.as_str().into(),
            barred: run.excluded_from_task(task).into_iter().map(Party::id).collect(),
            missing_votes: i32::try_from(task.missing_votes()).unwrap_or(i32::MAX),
            claimed_by: task.claim.as_ref().map(|claim| claim.by.0),
            due_at: task.due_at(),
            escalated: task.deadline.is_some_and(|deadline| deadline.escalated),
            opened_at: task.opened_at,
            status: task.status.as_str().into(),
            closed_at: (!is_open).then_some(self.now),
            delegable: !run.state().secrecy.refuses_delegates && !task.is_personal(),
            batch: run.state().batch.map(|id| id.0),
        });
        // Those who decided or were once asked can still see the run, even after leaving the group that was asked.
        let (asked, used_voters): (_, BTreeSet<Principal>) =
            (task.principals(), task.used_voters().map(Principal::from).collect());
        for principal in
            asked.iter().chain(&task.former).chain(&task.superseded).chain(&used_voters).collect::<BTreeSet<_>>()
        {
            let outsider = principal.external().and_then(|id| run.state().outside.find(id));
            self.rows.assignees.push(AssigneeRow {
                run: run.id.0,
                task: task.id.0,
                kind: principal.kind().into(),
                principal: principal.id(),
                organization: self.organization(),
                email: outsider.map(|outsider| outsider.email.clone()),
                name: outsider.map(|outsider| outsider.display_name().into()),
                open: is_open && asked.contains(principal) && !used_voters.contains(principal),
            });
        }
    }

    fn add_effect(&mut self, effect: Effect) -> Result<()> {
        let (run, now, queue, rows) = (self.run.id, self.now, self.burst.map(Burst::queue), &mut self.rows);
        match effect {
            Effect::Record(record) => self.add_record(record)?,
            Effect::Mail(mail) => match self.burst.and_then(|burst| Subject::of(&mail, burst)) {
                Some(subject) => self.collect_mail(mail, subject)?,
                None => self.add_mail(&mail)?,
            },
            // The engine emits a membership change right after its event, so the last event is the one to tag.
            Effect::Membership(change) => {
                let attribution = Attribution { at: now, actor: None, run: Some(run) };
                let mut row = GrantChange::from(change).row(rows.events.len() as i64, attribution);
                row.approvers = self.run.approvers().into_iter().map(Party::id).collect();
                rows.grants.push(row);
            }
            Effect::ExternalMail(mail) => {
                rows.jobs.push(jobs::spec_in(queue, &SendExternalMail::new(run, &self.key, &mail)?))
            }
            Effect::RunScript { ticket } => {
                let workflow = self.before.published.id.to_string();
                rows.jobs.push(jobs::spec_in(queue.or(Some(&workflow)), &RunScript { run, ticket }));
            }
            Effect::TendChildren(id) => rows.jobs.push(jobs::spec_in(Some(&id.to_string()), &TendChildren { id })),
            other => self.unbatched.effects.push(other),
        }
        Ok(())
    }

    /// People who are named one by one get their notification at once. A group may be large, so the mail job notifies
    /// it.
    fn add_mail(&mut self, mail: &Mail) -> Result<()> {
        let (id, told) =
            (Uuid::now_v7(), || mail.to.iter().chain(&mail.cc).filter(|principal| principal.external().is_none()));
        let link = mail.link.filter(|_| told().all(|principal| matches!(principal, Principal::User(_))));
        if let Some(link) = link {
            let except: Vec<Uuid> = mail.except.iter().map(|party| party.id()).collect();
            let title = runs::subject_line(&mail.subject, &Locale::default());
            for user in told().map(|user| user.id()).filter(|user| !except.contains(user)) {
                self.rows.notices.push(NoticeRow {
                    id,
                    user,
                    run: self.run.id.0,
                    organization: self.organization(),
                    title: title.clone(),
                    path: link.path(),
                    at: self.now,
                    barred: mail.to_delegates.then(|| except.clone()),
                    message: Json(mail.subject.clone()),
                });
            }
        }
        if mail.by_mail || link.is_none() {
            self.rows.jobs.push(self.mail_job(id, mail, link.is_some())?);
        }
        Ok(())
    }

    fn collect_mail(&mut self, mail: Mail, subject: Subject) -> Result<()> {
        let id = Uuid::now_v7();
        let job = self.mail_job(id, &mail, false)?;
        self.unbatched.collected_mail.push(CollectedMail { id, subject, mail, job });
        Ok(())
    }

    /// Mail to a group or a role has a queue for each, because every such job notifies all of its members.
    fn mail_job(&self, id: Uuid, mail: &Mail, is_shown: bool) -> Result<Value> {
        let is_set = |principal: &&Principal| !matches!(principal, Principal::User(_) | Principal::External(_));
        let set = mail.to.iter().chain(&mail.cc).find(is_set).map(|set| set.id().to_string());
        Ok(jobs::spec_in(
            self.burst.map(Burst::queue).or(set.as_deref()),
            &SendMail::new(id, self.run.id, &self.key, mail, is_shown)?,
        ))
    }

    fn add_record(&mut self, record: Record) -> Result<()> {
        let (run, workflow, revision) = (self.run, &self.before.published.workflow, self.before.revision + 1);
        let milestone = copies::milestone(&record.event, workflow.definition());
        let note = record.note.map(|note| audit::notes::seal(&self.key, &note)).transpose()?;
        self.rows.notes.extend(
            note.iter().map(|sealed| json!({ "digest": audit::bytea(&hash(sealed)), "sealed": audit::bytea(sealed) })),
        );
        self.rows.events.push(EventRow {
            at: self.now,
            organization: self.organization(),
            run: run.id.0,
            revision,
            actor: record.actor.and_then(Party::user).map(|id| id.0),
            subject: record.subject.and_then(Party::user).map(|id| id.0),
            external_actor: record.actor.and_then(Party::external).map(|id| id.0),
            external_subject: record.subject.and_then(Party::external).map(|id| id.0),
            event: Json(record.event),
            note_digest: note.map(hash),
        });
        if let Some((state, title)) = milestone {
            let mut values = runs::masked_values(workflow, &run.variables);
            let restricted = run.variables.iter().filter(|(name, _)| workflow.is_restricted(name));
            values.extend(runs::without_profiles(
                workflow,
                restricted.map(|(name, value)| (name.clone(), value.clone())).collect(),
            ));
            values.retain(|name, _| {
                run.state().provenance.contains_key(name)
                    || workflow.field(name).is_some_and(|field| field.formula.is_some())
            });
            let (provenance, names) = (run.state().provenance.clone(), self.names.clone());
            let snapshot = Snapshot { values, provenance, revision, events: self.rows.events.len(), names };
            let snapshot = self.key.seal(&serde_json::to_string(&snapshot)?)?;
            self.rows.copies.push(CopyRow {
                run: run.id.0,
                id: Uuid::now_v7(),
                state,
                title,
                taken_at: self.now,
                snapshot,
                stays: self.copies_stay,
            });
        }
        Ok(())
    }
}

/// Hashes of the addresses in the run, by which an erasure finds it. Accounts' addresses are left out, or every run
/// would match.
fn address_marks(workflow: &Workflow, run: &Run, effects: &[Effect]) -> Vec<i16> {
    let typed = run.variables.iter().filter(|(name, _)| *name != SUBMITTER).flat_map(|(name, value)| {
        match workflow.field(name) {
            Some(field) => {
                let answers =
                    field.answers_in(value).into_iter().filter(|(field, _)| field.kind.tag() != VariableType::User);
                answers.map(|(_, answer)| answer).collect()
            }
            None => vec![value],
        }
    });
    let typed = typed.flat_map(texts_in);
    let notes: Vec<String> =
        effects.iter().filter_map(|effect| Some(effect.record()?.note.as_ref()?.to_string())).collect();
    let outsiders = run.state().outside.people.iter().map(|outsider| outsider.email.as_str());
    Vec::from_iter(
        typed
            .chain(notes.iter().map(String::as_str))
            .chain(outsiders)
            .flat_map(address_hashes)
            .collect::<BTreeSet<_>>(),
    )
}
