//! An incident in words. Names are looked up when it is read.

use countersign_domain::{
    Timestamp,
    audit::Event,
    ids::{RunId, UserId},
    incidents::{Incident, IncidentKind},
    workflows::TriggerEvent,
};
use sqlx::{PgExecutor, types::Json};
use uuid::Uuid;

use crate::Result;

pub(super) struct StoredIncident {
    pub id: Uuid,
    pub number: i64,
    pub kind: Json<IncidentKind>,
    pub organization_id: Option<Uuid>,
    pub source_id: Uuid,
    pub call_id: Option<Uuid>,
    pub event_id: Option<i64>,
    pub person_id: Option<Uuid>,
    pub person_name: Option<String>,
    run_id: Option<Uuid>,
    run_name: Option<String>,
    initiator_name: Option<String>,
    cause: String,
    since: Timestamp,
    source_name: String,
    /// `None` once the connector has been deleted.
    connector_name: Option<String>,
    /// `None` once the group is no longer mapped to the external system.
    group_key: Option<String>,
    event: Option<Json<Event>>,
    event_group_name: Option<String>,
    is_retrying: bool,
}

/// Loads incidents by id, newest first.
pub(super) async fn load(database: impl PgExecutor<'_>, ids: &[Uuid]) -> Result<Vec<StoredIncident>> {
    let rows = sqlx::query_as!(
        StoredIncident,
        r#"SELECT i.id, i.number, to_json(kind) AS "kind!: _", i.organization_id, source_id, call_id, event_id, person_id,
               runs.id AS "run_id?", cause, since, v.name AS "run_name?", event AS "event?: _",
               (SELECT display_name FROM users WHERE id = person_id) AS person_name,
               (SELECT display_name FROM users WHERE id = initiator_id) AS initiator_name,
               coalesce((SELECT name FROM object_names WHERE id = source_id LIMIT 1), '') AS "source_name!",
               (SELECT name FROM connectors WHERE id = call.connector_id) AS connector_name,
               (SELECT key FROM groups WHERE id = source_id AND call.untied IS NOT TRUE) AS group_key,
               (SELECT name FROM groups_with_deleted WHERE id = (event->>'group')::uuid) AS event_group_name,
               EXISTS (
                   SELECT FROM connector_calls later WHERE status = 'pending'
                   AND (user_id, connector_id, outside_group) = (call.user_id, call.connector_id, call.outside_group)
               ) AS "is_retrying!"
           FROM incidents i LEFT JOIN connector_calls call ON call.id = call_id LEFT JOIN events ON events.id = event_id
           LEFT JOIN runs ON runs.id = i.run_id AND NOT confidential LEFT JOIN workflow_versions v USING (workflow_id, version)
           WHERE i.id = ANY($1) ORDER BY i.number DESC"#,
        ids,
    );
    Ok(rows.fetch_all(database).await?)
}

impl StoredIncident {
    fn title(&self) -> String {
        let (source, person) = (&self.source_name, self.person_name.as_deref().unwrap_or_default());
        let system = self.connector_name.as_deref().unwrap_or("its outside system");
        match *self.kind {
            IncidentKind::OutsideAdd => format!("Could not add {person} to {source} in {system}"),
            IncidentKind::OutsideRemoval => format!("Could not remove {person} from {source} in {system}"),
            IncidentKind::OutsideListing => format!("Could not compare {source} with its outside system"),
            IncidentKind::Schedule | IncidentKind::Trigger => format!("Not started: {source}"),
            IncidentKind::Webhook => format!("The webhook {source} missed events"),
            IncidentKind::Workflow => format!("{source} needs a new publisher"),
            IncidentKind::Rule => format!("The rule of {source} needs a look"),
            IncidentKind::Offboarding => format!("The offboarding of {person} is not finished"),
            IncidentKind::OutsideAccount => format!("Could not deactivate the account of {person} in {system}"),
            IncidentKind::AuditStream => "The audit log does not reach the syslog receiver".into(),
            IncidentKind::Form => format!("The form {source} lost a preset"),
        }
    }

    /// The subject of the incident's mail and of its notification.
    pub fn subject(&self) -> String {
        match *self.kind {
            IncidentKind::Trigger => format!("{}, because {}", self.title(), self.cause),
            _ => self.title(),
        }
    }

    pub fn cause(&self) -> String {
        let cause = &self.cause;
        match (*self.kind, self.event.as_deref().and_then(TriggerEvent::of)) {
            (IncidentKind::OutsideAdd, _) => format!("{cause} They do not have the access there."),
            (IncidentKind::OutsideRemoval | IncidentKind::OutsideAccount, _) => {
                format!("{cause} They may still have the access there.")
            }
            (_, Some((event, _))) => {
                let group = self.event_group_name.as_ref().map(|name| format!(" ({name})")).unwrap_or_default();
                format!("Nothing was started when {}{group}, because {cause}.", event.in_words())
            }
            _ => cause.clone(),
        }
    }

    pub fn advice(&self) -> &'static str {
        match *self.kind {
            IncidentKind::OutsideAdd | IncidentKind::OutsideRemoval => {
                "Someone who may manage both connectors and groups can try it again, \
                 or make the change by hand and dismiss this."
            }
            IncidentKind::OutsideListing => "Mend the connector, and compare the members again on the group's page.",
            IncidentKind::Schedule => "Open the schedule, mend the cause, and save it. It then runs with your rights.",
            IncidentKind::Trigger => "Mend the cause and try the event again, or dismiss it.",
            IncidentKind::Webhook => "Mend the cause and send the events again, or dismiss this.",
            IncidentKind::Workflow => {
                "Someone who has those rights can adopt it. Its failed requests can then be tried again."
            }
            IncidentKind::Rule => {
                "Open the group's rule, and confirm the removals, correct it, or resolve the conflicts."
            }
            IncidentKind::Offboarding => "See to what its checklist leaves, and dismiss this. Or offboard them again.",
            IncidentKind::OutsideAccount => "Try it again, or deactivate the account by hand and dismiss this.",
            IncidentKind::AuditStream => "Mend the receiver or its settings. What it has missed is then sent.",
            IncidentKind::Form => "Open the form, and give it another preset.",
        }
    }

    fn path(&self) -> Option<String> {
        let id = self.source_id;
        match *self.kind {
            IncidentKind::OutsideAdd | IncidentKind::OutsideRemoval | IncidentKind::OutsideListing => {
                self.group_key.as_ref().map(|key| format!("/groups/{key}/entitlement"))
            }
            IncidentKind::Schedule => Some(format!("/schedules/{id}")),
            IncidentKind::Trigger => Some(format!("/workflows/{id}")),
            IncidentKind::Webhook => Some(format!("/settings/webhooks/{id}")),
            IncidentKind::Workflow => Some(format!("/workflows/{id}/publishers")),
            IncidentKind::Rule => self.group_key.as_ref().map(|key| format!("/groups/{key}/rule")),
            IncidentKind::Offboarding => self.person_id.map(|person| format!("/people/{person}/offboarding")),
            IncidentKind::OutsideAccount => Some(format!("/settings/connectors/{id}/calls")),
            IncidentKind::AuditStream => None,
            IncidentKind::Form => Some(format!("/portals/{id}")),
        }
    }

    /// Whether the incident has a retry action. The other kinds are fixed on their source's own page.
    pub fn can_be_retried(&self) -> bool {
        match *self.kind {
            IncidentKind::OutsideAdd | IncidentKind::OutsideRemoval | IncidentKind::OutsideAccount => {
                self.connector_name.is_some()
            }
            IncidentKind::Trigger | IncidentKind::Webhook => true,
            IncidentKind::OutsideListing
            | IncidentKind::Schedule
            | IncidentKind::Form
            | IncidentKind::Workflow
            | IncidentKind::Rule
            | IncidentKind::AuditStream
            | IncidentKind::Offboarding => false,
        }
    }

    pub fn view(self, may_mend: bool, earlier: i64) -> Incident {
        Incident {
            id: self.id,
            kind: *self.kind,
            title: self.title(),
            cause: self.cause(),
            path: self.path().filter(|_| may_mend),
            retrying: self.is_retrying,
            may_retry: may_mend && self.can_be_retried() && !self.is_retrying,
            may_dismiss: may_mend,
            subject_id: self.person_id.map(UserId),
            subject_name: self.person_name,
            run_id: self.run_id.map(RunId),
            run_name: self.run_name,
            initiator_name: self.initiator_name,
            since: self.since,
            earlier,
        }
    }
}
