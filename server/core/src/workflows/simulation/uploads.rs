//! A run takes only a file that the person who answers has uploaded, but in a simulation the author uploads them all.

use countersign_domain::{external::erasure::texts_in, ids::UserId, people::Party, workflows::simulation::Scenario};
use sqlx::PgConnection;
use uuid::Uuid;

use crate::Result;

/// The author's own files that a scenario's answers name.
pub(super) struct Uploads(Vec<Uuid>);

impl Uploads {
    pub async fn find(connection: &mut PgConnection, author: UserId, scenario: &Scenario) -> Result<Self> {
        let forms = [&scenario.variables].into_iter().chain(scenario.decisions.iter().map(|input| &input.variables));
        let texts = forms.flat_map(|answers| answers.values()).flat_map(texts_in);
        let named: Vec<Uuid> = texts.filter_map(|text| text.trim().parse().ok()).collect();
        let own = sqlx::query_scalar!("SELECT id FROM files WHERE id = ANY($1) AND uploaded_by = $2", &named, author.0);
        Ok(Self(own.fetch_all(connection).await?))
    }

    /// Makes `party` the files' uploader. Use it only in the simulation's transaction, which is never committed.
    pub async fn reassign_uploader(&self, connection: &mut PgConnection, party: Party) -> Result<()> {
        if self.0.is_empty() {
            return Ok(());
        }
        sqlx::query!(
            "UPDATE files SET uploaded_by = $2, uploaded_by_external = $3 WHERE id = ANY($1)",
            &self.0,
            party.user().map(|id| id.0),
            party.external().map(|id| id.0),
        )
        .execute(connection)
        .await?;
        Ok(())
    }
}
