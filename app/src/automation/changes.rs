//! From these pages' fields to the services that the REST API calls too.

use serde::Deserialize;

use crate::forms::{Action, Deed};

#[derive(Clone, Copy, Debug, Deserialize)]
pub enum Chore {
    SaveConnector,
    DeleteConnector,
    SaveCommand,
    DeleteCommand,
    TieGroup,
    UntieGroup,
    Reconcile,
    RetryProvisions,
    SaveSchedule,
    DeleteSchedule,
    CreateReview,
    CancelReview,
    RetryIncident,
    DismissIncident,
}

impl Deed for Chore {
    const ACTION: Action = Action::Administer;
}

#[cfg(feature = "ssr")]
pub use server::apply;

#[cfg(feature = "ssr")]
mod server {
    use countersign_core::{
        Actor, Core, Error, Result, connectors, entitlements, incidents, people::users, reviews, schedules,
    };
    use countersign_domain::{
        connectors::{Auth, Command, ConnectorSettings},
        entitlements::GroupMapping,
        incidents::IncidentSelection,
        reviews::NewReview,
        schedules::ScheduleSettings,
    };
    use serde_json::{Value, json};

    use super::Chore;
    use crate::{
        automation::connectors::command_texts,
        call::{parse, parse_optional},
        forms::Fields,
    };

    /// What an edit form is for, as it is now. Null for a new thing.
    async fn stored(core: &Core, actor: &Actor, chore: Chore, (id, part): (&str, &str)) -> Result<Value> {
        Ok(match chore {
            _ if id.is_empty() => Value::Null,
            Chore::SaveConnector => json!(connectors::get(core, actor, parse(id)?).await?.settings()),
            Chore::SaveCommand if !part.is_empty() => {
                let commands = connectors::get(core, actor, parse(id)?).await?.commands;
                let stored = commands.iter().find(|command| command.name == part);
                let stored = stored.ok_or_else(|| Error::not_found("command"))?;
                let (headers, body) = command_texts(stored);
                json!({ "name": stored.name, "method": stored.method, "path": stored.path, "headers": headers, "body": body })
            }
            Chore::SaveSchedule => {
                let mut schedule = json!(schedules::get(core, actor, parse(id)?).await?);
                schedule["answers"] = schedule["variables"].take();
                schedule
            }
            _ => Value::Null,
        })
    }

    /// Returns the path to go to next.
    pub async fn apply(
        core: &Core,
        actor: &Actor,
        chore: Chore,
        (id, part): (&str, &str),
        fields: &Fields,
    ) -> Result<String> {
        let fields = &fields.over(&stored(core, actor, chore, (id, part)).await?);
        let (text, optional) =
            (|name| fields.get(name).unwrap_or_default(), |name| fields.get(name).map(str::to_owned));
        let entitlement = format!("/groups/{id}/entitlement");
        let selection = IncidentSelection { earlier: part == "earlier" };
        Ok(match chore {
            Chore::SaveConnector | Chore::SaveCommand | Chore::DeleteCommand => {
                let id = parse_optional(id)?;
                let stored = match id {
                    Some(id) => Some(connectors::get(core, actor, id).await?.settings()),
                    None => None,
                };
                let settings = match (chore, stored) {
                    (Chore::SaveConnector, stored) | (_, stored @ None) => connector_in(fields, stored)?,
                    (_, Some(mut stored)) => {
                        let place = stored.commands.iter().position(|command| command.name == part);
                        let new = matches!(chore, Chore::SaveCommand)
                            .then(|| command_in(fields, place.unwrap_or(stored.commands.len())))
                            .transpose()?;
                        stored.commands.splice(
                            place.map_or(stored.commands.len()..stored.commands.len(), |place| place..place + 1),
                            new,
                        );
                        stored
                    }
                };
                format!("/settings/connectors/{}", connectors::save(core, actor, id, settings).await?.id)
            }
            Chore::DeleteConnector => {
                connectors::delete(core, actor, parse(id)?).await.map(|()| "/settings/connectors".into())?
            }
            Chore::TieGroup => {
                let connector_id =
                    text("connectorId").parse().map_err(|_| Error::invalid("connectorId", "Choose a connector."))?;
                entitlements::tie(
                    core,
                    actor,
                    id,
                    &GroupMapping { connector_id, outside_group: text("outsideGroup").into() },
                )
                .await
                .map(|_| entitlement)?
            }
            Chore::UntieGroup => entitlements::untie(core, actor, id).await.map(|()| entitlement)?,
            Chore::Reconcile => entitlements::reconcile(core, actor, id).await.map(|_| entitlement)?,
            Chore::RetryProvisions => entitlements::retry(core, actor, id).await.map(|()| entitlement)?,
            Chore::SaveSchedule => {
                let id = parse_optional(id)?;
                let stored = match id {
                    Some(id) => schedules::get(core, actor, id).await?.variables,
                    None => Default::default(),
                };
                let settings = ScheduleSettings {
                    name: text("name").into(),
                    workflow_id: text("workflowId")
                        .parse()
                        .map_err(|_| Error::invalid("workflowId", "Choose a workflow."))?,
                    cron: text("cron").into(),
                    time_zone: optional("timeZone"),
                    variables: fields.answers_over(&stored),
                    on_behalf_of_user_id: match fields.get("onBehalfOfUserId") {
                        Some(person) => Some(users::resolve(core, actor, "onBehalfOfUserId", person).await?),
                        None => None,
                    },
                    enabled: Some(fields.get("enabled").is_some()),
                };
                format!("/schedules/{}", schedules::save(core, actor, id, &settings).await?.id)
            }
            Chore::DeleteSchedule => schedules::delete(core, actor, parse(id)?).await.map(|()| "/schedules".into())?,
            Chore::CreateReview => {
                let new = NewReview {
                    group: text("group").trim().into(),
                    reviewers: parse(text("reviewers"))?,
                    due_in: optional("dueIn"),
                    when_undecided: parse(text("whenUndecided"))?,
                    cron: optional("cron"),
                    time_zone: optional("timeZone"),
                };
                format!("/reviews/{}", reviews::create(core, actor, &new).await?.id)
            }
            Chore::RetryIncident => {
                incidents::retry(core, actor, parse(id)?, selection).await.map(|()| "/attention".into())?
            }
            Chore::DismissIncident => {
                incidents::dismiss(core, actor, parse(id)?, selection).await.map(|()| "/attention".into())?
            }
            Chore::CancelReview => format!("/reviews/{}", reviews::cancel(core, actor, parse(id)?).await?.id),
        })
    }

    fn connector_in(fields: &Fields, stored: Option<ConnectorSettings>) -> Result<ConnectorSettings> {
        let (text, optional) =
            (|name| fields.get(name).unwrap_or_default(), |name| fields.get(name).map(str::to_owned));
        let (name, kind, commands) = match stored {
            Some(stored) => (stored.name, stored.kind, stored.commands),
            None => (text("name").into(), parse(text("type"))?, Vec::new()),
        };
        Ok(ConnectorSettings {
            name,
            kind,
            commands,
            base_url: text("baseUrl").into(),
            auth: Auth {
                kind: parse(text("auth.type"))?,
                username: optional("auth.username"),
                token_url: optional("auth.tokenUrl"),
                scope: optional("auth.scope"),
            },
            secret: optional("secret"),
            test_path: optional("testPath"),
            timeout_seconds: fields.get("timeoutSeconds").map(|seconds| seconds.trim().parse().unwrap_or(0)),
            open_to_authors: fields.get("openToAuthors").is_some(),
            organization_id: fields.chosen("organizationId").flatten(),
        })
    }

    fn command_in(fields: &Fields, index: usize) -> Result<Command> {
        let text = |name| fields.get(name).unwrap_or_default().trim();
        let invalid = |key: &str, message: String| Error::invalid(format!("commands[{index}].{key}"), message);
        let header =
            |line: &str| line.split_once(':').map(|(name, value)| (name.trim().to_owned(), value.trim().to_owned()));
        let headers: Option<_> = text("headers").lines().filter(|line| !line.trim().is_empty()).map(header).collect();
        let body = Some(text("body")).filter(|body| !body.is_empty()).map(serde_json::from_str).transpose();
        Ok(Command {
            name: text("name").into(),
            method: parse(text("method"))?,
            path: text("path").into(),
            headers: headers.ok_or_else(|| invalid("headers", "Write each as Name: value.".into()))?,
            body: body.map_err(|error| {
                invalid("body", format!("This is not JSON: {error}. Placeholders go inside quotes."))
            })?,
        })
    }
}
