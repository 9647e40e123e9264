//! The effects that the batched statement does not store. Each is an ordinary query in the transition's transaction.

use countersign_domain::{
    Timestamp,
    i18n::t,
    ids::ExternalId,
    people::Party,
    runs::{Effect, Run},
};
use sqlx::PgConnection;

use super::rechecks::BlockedOn;
use crate::{
    Error, Result,
    access::packages::holding::{self, NewHolding},
    groups::grants::Attribution,
    mail::summaries::CollectedMail,
};

#[derive(Default)]
pub(super) struct Unbatched {
    pub effects: Vec<Effect>,
    /// The outsiders who have joined the run in this transition.
    pub outsiders: Vec<ExternalId>,
    pub blocked_on: Option<BlockedOn>,
    pub collected_mail: Vec<CollectedMail>,
}

impl Unbatched {
    pub fn is_empty(&self) -> bool {
        self.effects.is_empty()
            && self.outsiders.is_empty()
            && self.blocked_on.is_none()
            && self.collected_mail.is_empty()
    }

    /// The run's own row has been stored.
    pub async fn store(self, connection: &mut PgConnection, run: &Run, now: Timestamp) -> Result<()> {
        for outsider in self.outsiders {
            sqlx::query!(
                "INSERT INTO run_participants (run_id, participant_id, sender_id, at) VALUES ($1, $2, $3, $4)
                 ON CONFLICT DO NOTHING",
                run.id.0,
                outsider.0,
                run.submitted_by().map(Party::id),
                now,
            )
            .execute(&mut *connection)
            .await?;
        }
        if let Some(blocked_on) = self.blocked_on {
            blocked_on.store(connection, run.id).await?;
        }
        for mail in self.collected_mail {
            mail.store(connection, run.id, now).await?;
        }
        for effect in self.effects {
            store_effect(connection, run, now, effect).await?;
        }
        Ok(())
    }
}

async fn store_effect(connection: &mut PgConnection, run: &Run, now: Timestamp, effect: Effect) -> Result<()> {
    let query = match effect {
        Effect::CallOut { ticket, webhook } => sqlx::query!(
            "INSERT INTO webhook_deliveries (webhook_id, run_id, type, ticket, created_at, attend_at)
             VALUES ($1, $2, 'callback_requested', $3, $4, $4)",
            webhook.0,
            run.id.0,
            ticket.cast_signed(),
            now,
        ),
        Effect::Call { ticket, connector, command } => sqlx::query!(
            "INSERT INTO connector_calls (connector_id, command, run_id, ticket, created_at) VALUES ($1, $2, $3, $4, $5)",
            connector.0,
            command,
            run.id.0,
            ticket.cast_signed(),
            now,
        ),
        Effect::Attach(file) => sqlx::query!(
            "INSERT INTO run_files (file_id, run_id) VALUES ($1, $2) ON CONFLICT DO NOTHING",
            file.0,
            run.id.0
        ),
        Effect::Hold { package, revision, user, until } => {
            let approvers = run.approvers().into_iter().map(Party::id).collect();
            let holding = NewHolding { package, user, run: Some(run.id), by: None, approvers, reason: None, until };
            return holding.store(connection, revision, now).await;
        }
        Effect::EndHolding(package, user) => {
            return holding::end_for_run(
                connection,
                Attribution { at: now, actor: None, run: Some(run.id) },
                package,
                user,
            )
            .await;
        }
        Effect::Record(_)
        | Effect::Membership(_)
        | Effect::Mail(_)
        | Effect::ExternalMail(_)
        | Effect::TendChildren(_)
        | Effect::RunScript { .. } => {
            return Err(Error::internal("an effect of the batched statement was left out of it"));
        }
    };
    let too_late = || Error::invalid("variables", t!("refusal-file-too-late"));
    query.execute(connection).await.map(drop).map_err(Error::on_violation("run_files_file", too_late))
}
