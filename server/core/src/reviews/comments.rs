//! Reviewers' comments, which are encrypted under the installation's key.

use countersign_domain::external::erasure::Eraser;
use sqlx::PgPool;
use uuid::Uuid;

use crate::{Core, Error, Keyring, Result, infra::scope::Scope};

const BATCH: i64 = 1_000;

pub(super) struct SealedComment {
    pub id: Uuid,
    pub sealed: Vec<u8>,
}

impl SealedComment {
    pub fn new(keys: &Keyring, comment: &str) -> Result<Self> {
        let id = Uuid::now_v7();
        Ok(Self { id, sealed: keys.seal(id, comment.as_bytes())? })
    }

    pub fn open(&self, keys: &Keyring) -> Result<String> {
        String::from_utf8(keys.open(self.id, &self.sealed)?).map_err(Error::internal)
    }
}

/// Encrypts the comments that release 0.1 stored in clear. A SQL migration has no key to do that with.
pub(crate) async fn encrypt_stored(pool: &PgPool, keys: &Keyring) -> Result<()> {
    loop {
        let clear = sqlx::query!(
            r#"SELECT review_id, user_id, comment AS "comment!" FROM review_items WHERE comment IS NOT NULL LIMIT $1"#,
            BATCH
        );
        let clear = clear.fetch_all(pool).await?;
        if clear.is_empty() {
            return Ok(());
        }
        for row in clear {
            let SealedComment { id, sealed } = SealedComment::new(keys, &row.comment)?;
            sqlx::query!(
                "UPDATE review_items SET comment = NULL, comment_id = $3, sealed_comment = $4
                 WHERE (review_id, user_id) = ($1, $2) AND comment IS NOT NULL",
                row.review_id,
                row.user_id,
                id,
                sealed,
            )
            .execute(pool)
            .await?;
        }
    }
}

/// Erases an address from review comments. They have no index, so this decrypts every one.
pub(crate) async fn erase(core: &Core, eraser: &Eraser, scope: Scope) -> Result<()> {
    let (keys, mut after) = (&core.settings.keys, Uuid::nil());
    loop {
        let batch = sqlx::query_as!(
            SealedComment,
            r#"SELECT comment_id AS "id!", sealed_comment AS "sealed!"
               FROM review_items JOIN reviews ON reviews.id = review_id JOIN groups_with_deleted groups ON groups.id = group_id
               WHERE comment_id > $1 AND in_scope(organization_id, $2) ORDER BY comment_id LIMIT $3"#,
            after,
            scope as _,
            BATCH,
        );
        let batch = batch.fetch_all(&core.pool).await?;
        let Some(last) = batch.last() else { return Ok(()) };
        after = last.id;
        for comment in batch {
            let text = comment.open(keys)?;
            let erased = eraser.text(&text);
            if erased != text {
                let sealed = keys.seal(comment.id, erased.as_bytes())?;
                sqlx::query!("UPDATE review_items SET sealed_comment = $2 WHERE comment_id = $1", comment.id, sealed)
                    .execute(&core.write_pool)
                    .await?;
            }
        }
    }
}
