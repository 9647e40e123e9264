//! Erases an address from a run's form copies.

use countersign_domain::{
    copies::Snapshot,
    external::erasure::Eraser,
    ids::{CopyId, RunId},
};
use html_escape::{decode_html_entities, encode_text};
use sqlx::PgConnection;

use super::{is_rendered, path_of};
use crate::{
    Core, Error, Result,
    infra::{crypto::DataKey, storage},
};

/// Erases the address from the snapshots in the database.
pub(crate) async fn snapshots(connection: &mut PgConnection, run: RunId, key: &DataKey, eraser: &Eraser) -> Result<()> {
    let rows = sqlx::query!(
        r#"SELECT id, snapshot AS "snapshot!" FROM form_copies WHERE run_id = $1 AND snapshot IS NOT NULL FOR UPDATE"#,
        run.0
    );
    for row in rows.fetch_all(&mut *connection).await? {
        let sealed = key.seal(&erase_in_snapshot(&key.open(&row.snapshot)?, eraser)?)?;
        sqlx::query!("UPDATE form_copies SET snapshot = $3 WHERE run_id = $1 AND id = $2", run.0, row.id, sealed)
            .execute(&mut *connection)
            .await?;
    }
    Ok(())
}

/// Erases the address from the copies in an object store. Returns whether any changed.
pub(crate) async fn stored(core: &Core, run: RunId, key: &DataKey, eraser: &Eraser) -> Result<bool> {
    let rows = sqlx::query!(
        r#"SELECT id, stored_in AS "stored_in!" FROM form_copies WHERE run_id = $1 AND snapshot IS NULL"#,
        run.0
    );
    let mut changed = false;
    for row in rows.fetch_all(&core.pool).await? {
        let (store, path) = (storage::stored_in(&row.stored_in)?, path_of(run, CopyId(row.id)));
        let content = key.open_object(&path, &storage::get(core, store, &path).await?)?;
        let content = String::from_utf8(content).map_err(Error::internal)?;
        let erased = if is_rendered(content.as_bytes()) {
            erase_in_page(&content, eraser)
        } else {
            erase_in_snapshot(&content, eraser)?
        };
        if erased != content {
            storage::put_in(core, store, &path, key.seal_object(&path, erased.as_bytes())?).await?;
            changed = true;
        }
    }
    Ok(changed)
}

fn erase_in_snapshot(json: &str, eraser: &Eraser) -> Result<String> {
    let mut snapshot: Snapshot = serde_json::from_str(json)?;
    snapshot.values.values_mut().for_each(|value| eraser.value(value));
    let by_outsiders = snapshot.provenance.values_mut().filter(|set| set.user_id.is_none());
    by_outsiders.for_each(|set| eraser.in_place(&mut set.display_name));
    Ok(serde_json::to_string(&snapshot)?)
}

/// Erases from the body's text nodes only, so that a name such as "span" cannot damage the markup. The server wrote
/// this HTML, so every `<` begins a tag.
fn erase_in_page(html: &str, eraser: &Eraser) -> String {
    let (head, body) = html.split_at(html.find("<body>").unwrap_or_default());
    let piece = |piece: &str| {
        let (text, tag) = piece.split_at(piece.find('<').unwrap_or(piece.len()));
        let plain = decode_html_entities(text);
        let erased = eraser.text(&plain);
        if erased == plain { piece.to_owned() } else { format!("{}{tag}", encode_text(&erased)) }
    };
    head.to_owned() + &body.split_inclusive('>').map(piece).collect::<String>()
}
