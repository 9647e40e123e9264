//! Receipts: a finished request as one printable HTML file. Its last line holds an Ed25519 signature of all the bytes
//! before it, so what is verified is exactly what is read.

mod document;

use base64::{Engine, engine::general_purpose::STANDARD};
use countersign_domain::{i18n::t, ids::RunId, problem::ErrorCode, runs::RunNumber};
use ed25519_dalek::{
    Signature, Signer, SigningKey, VerifyingKey,
    pkcs8::{DecodePublicKey, EncodePublicKey, spki::der::pem::LineEnding},
};

use crate::{
    Actor, Core, Error, Result,
    infra::{crypto::DataKey, database::Db},
    runs::{reading, store, viewing},
};

const BEFORE_SIGNATURE: &str = "<!-- signature ";
const AFTER_SIGNATURE: &str = " -->\n";

/// It is derived from the audit key, which stays the same when the encryption key is rotated.
async fn signing_key(core: &Core) -> Result<SigningKey> {
    let wrapped = sqlx::query_scalar!("SELECT audit_key FROM installation").fetch_one(&core.pool).await?;
    let seed = DataKey::unwrap(&core.settings.keys, uuid::Uuid::nil(), &wrapped)?.sign(b"receipt signing key")?;
    SigningKey::try_from(&seed[..]).map_err(Error::internal)
}

/// The key that verifies this installation's receipts, as PEM. Anybody may have it.
pub async fn public_key(core: &Core) -> Result<String> {
    signing_key(core).await?.verifying_key().to_public_key_pem(LineEnding::LF).map_err(Error::internal)
}

/// A finished run's receipt, with what the caller may read of it.
pub async fn issue(core: &Core, actor: &Actor, id: RunId) -> Result<(RunNumber, String)> {
    let (key, connection) = (signing_key(core).await?, &mut *core.pool.acquire().await?);
    viewing::require_visible(connection, actor, id).await?;
    let stored = store::load(core, connection, id).await?;
    if !stored.run.status.is_finished() {
        return Err(Error::conflict(ErrorCode::WrongState, t!("refusal-receipt-unfinished")));
    }
    let roles = reading::roles(core, &mut Db::Connection(connection), actor, &stored).await?;
    let document = document::make(core, connection, actor, &stored, &roles).await?;
    let signature = STANDARD.encode(key.sign(document.as_bytes()).to_bytes());
    Ok((stored.number, format!("{document}{BEFORE_SIGNATURE}{signature}{AFTER_SIGNATURE}")))
}

/// Checks a receipt against a public key in PEM. The error says what is wrong.
pub fn verify(receipt: &[u8], public_key: &str) -> Result<(), &'static str> {
    let key = VerifyingKey::from_public_key_pem(public_key.trim())
        .map_err(|_| "The key is not an Ed25519 public key in PEM.")?;
    let start = receipt.windows(BEFORE_SIGNATURE.len()).rposition(|window| window == BEFORE_SIGNATURE.as_bytes());
    let signed = start.map(|start| receipt.split_at(start)).and_then(|(document, line)| {
        let encoded = line[BEFORE_SIGNATURE.len()..].strip_suffix(AFTER_SIGNATURE.as_bytes())?;
        Some((document, Signature::from_slice(&STANDARD.decode(encoded).ok()?).ok()?))
    });
    let (document, signature) = signed.ok_or(
        "This is not a receipt as it was issued: its last line is no signature. \
         A browser's Save, an editor or a change of line endings alters the file, so download it again.",
    )?;
    key.verify_strict(document, &signature)
        .map_err(|_| "The signature does not match: the receipt was changed, or the key is another installation's.")
}
