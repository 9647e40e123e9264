//! Encryption at rest (AES-256-GCM), and secrets that are stored only as hashes.

use std::str::FromStr;

use aead_stream::{NewStream, StreamBE32, StreamPrimitive};
use aes_gcm::{
    Aes256Gcm, KeyInit,
    aead::{Aead, AeadInOut, Payload},
};
use base64::{
    Engine,
    engine::general_purpose::{STANDARD_NO_PAD, URL_SAFE_NO_PAD},
};
use secrecy::{ExposeSecret, SecretBox};
use sha2::{Digest, Sha256};
use uuid::Uuid;

use crate::{Error, Result};

const KEY_ID_BYTES: usize = 8;
const NONCE_BYTES: usize = 12;
pub(crate) const TAG_BYTES: usize = 16;
/// How much longer than its content an encrypted object is.
pub(crate) const OBJECT_OVERHEAD: usize = NONCE_BYTES + TAG_BYTES;

pub struct EncryptionKey(SecretBox<[u8; 32]>);

impl EncryptionKey {
    /// A fixed, public key for the demo, whose data is open to anybody anyway.
    pub fn well_known() -> Self {
        Self::from_bytes(Sha256::digest("countersign demo").into())
    }

    fn from_bytes(bytes: [u8; 32]) -> Self {
        Self(SecretBox::new(Box::new(bytes)))
    }

    /// An id that identifies the key without revealing it.
    pub(crate) fn id(&self) -> Vec<u8> {
        Sha256::new().chain_update("key id").chain_update(self.0.expose_secret()).finalize()[..KEY_ID_BYTES].to_vec()
    }

    /// Encrypts with `context` as associated data, so a value that is copied to another row cannot be decrypted there.
    fn seal(&self, context: &[u8], plain: &[u8]) -> Result<Vec<u8>> {
        let nonce = random_bytes::<NONCE_BYTES>();
        let sealed = self.cipher().encrypt(&nonce.into(), Payload { msg: plain, aad: context });
        Ok([&nonce[..], &sealed.map_err(|_| Error::internal("encryption failed"))?].concat())
    }

    fn open(&self, context: &[u8], sealed: &[u8]) -> Result<Vec<u8>> {
        let parts = sealed.split_first_chunk::<NONCE_BYTES>();
        let opened =
            parts.and_then(|(nonce, msg)| self.cipher().decrypt(&(*nonce).into(), Payload { msg, aad: context }).ok());
        opened.ok_or_else(damaged)
    }

    fn cipher(&self) -> Aes256Gcm {
        Aes256Gcm::new(self.0.expose_secret().into())
    }
}

fn damaged() -> Error {
    Error::internal("a stored value is damaged, or encrypted under another key")
}

impl FromStr for EncryptionKey {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim();
        let unpadded = text.trim_end_matches('=');
        let decodings =
            [hex::decode(text).ok(), STANDARD_NO_PAD.decode(unpadded).ok(), URL_SAFE_NO_PAD.decode(unpadded).ok()];
        let key = decodings.into_iter().flatten().find_map(|bytes| <[u8; 32]>::try_from(bytes).ok());
        key.map(Self::from_bytes).ok_or("expected 32 bytes in hex or Base64; make one with `openssl rand -hex 32`")
    }
}

/// The key that new data is encrypted under, and earlier ones that old data may still need.
pub struct Keyring {
    pub current: EncryptionKey,
    pub previous: Vec<EncryptionKey>,
}

impl Keyring {
    pub(crate) fn ids(&self) -> Vec<Vec<u8>> {
        [&self.current].into_iter().chain(&self.previous).map(EncryptionKey::id).collect()
    }

    /// Encrypts under the current key. The result starts with the key's id, and decrypts only for the same `owner`.
    pub(crate) fn seal(&self, owner: Uuid, plain: &[u8]) -> Result<Vec<u8>> {
        Ok([self.current.id(), self.current.seal(owner.as_bytes(), plain)?].concat())
    }

    pub(crate) fn open(&self, owner: Uuid, sealed: &[u8]) -> Result<Vec<u8>> {
        let key = [&self.current].into_iter().chain(&self.previous).find(|key| sealed.starts_with(&key.id()));
        key.ok_or_else(|| Error::internal("a stored value is encrypted under a key that is not set"))?
            .open(owner.as_bytes(), &sealed[KEY_ID_BYTES..])
    }
}

/// A data key for envelope encryption. Each run and each file has its own, so that destroying the key erases the data
/// without touching the append-only log or an object store.
pub(crate) struct DataKey {
    key: EncryptionKey,
    owner: Uuid,
}

impl DataKey {
    /// Generates a key, and returns it wrapped (encrypted under the keyring) for storage.
    pub fn generate(keys: &Keyring, owner: Uuid) -> Result<Vec<u8>> {
        keys.seal(owner, &random_bytes::<32>())
    }

    pub fn unwrap(keys: &Keyring, owner: Uuid, wrapped: &[u8]) -> Result<Self> {
        let bytes =
            keys.open(owner, wrapped)?.try_into().map_err(|_| Error::internal("a stored key has the wrong length"))?;
        Ok(Self { key: EncryptionKey::from_bytes(bytes), owner })
    }

    /// Encrypts an object so that it decrypts only under the same `path`. Objects in a store thus cannot be swapped.
    pub fn seal_object(&self, path: &str, plain: &[u8]) -> Result<Vec<u8>> {
        self.key.seal(path.as_bytes(), plain)
    }

    pub fn open_object(&self, path: &str, sealed: &[u8]) -> Result<Vec<u8>> {
        self.key.open(path.as_bytes(), sealed)
    }

    /// Like [`Self::open_object`], with no second copy in memory.
    pub fn open_object_in_place(&self, path: &str, mut sealed: Vec<u8>) -> Result<Vec<u8>> {
        let nonce = *sealed.first_chunk::<NONCE_BYTES>().ok_or_else(damaged)?;
        sealed.drain(..NONCE_BYTES);
        self.key.cipher().decrypt_in_place(&nonce.into(), path.as_bytes(), &mut sealed).map_err(|_| damaged())?;
        Ok(sealed)
    }

    /// The key must encrypt one file and nothing else, because the nonces follow from the chunks' positions alone.
    pub fn into_chunk_cipher(self) -> ChunkCipher {
        ChunkCipher { stream: StreamBE32::from_aead(self.key.cipher(), &Default::default()), owner: self.owner }
    }

    /// A keyed hash of the content. Without the key, short answers cannot be brute-forced from it.
    pub fn fingerprint(&self, content: &[u8]) -> Vec<u8> {
        Sha256::new().chain_update(hash(content)).chain_update(self.key.0.expose_secret()).finalize().to_vec()
    }

    /// Signs the content with HMAC-SHA-256.
    pub fn sign(&self, content: &[u8]) -> Result<Vec<u8>> {
        use hmac::{Hmac, KeyInit, Mac};
        let mac = <Hmac<Sha256> as KeyInit>::new_from_slice(self.key.0.expose_secret()).map_err(Error::internal)?;
        Ok(mac.chain_update(content).finalize().into_bytes().to_vec())
    }

    pub fn seal(&self, plain: &str) -> Result<Vec<u8>> {
        self.key.seal(self.owner.as_bytes(), plain.as_bytes())
    }

    pub fn open(&self, sealed: &[u8]) -> Result<String> {
        String::from_utf8(self.key.open(self.owner.as_bytes(), sealed)?).map_err(Error::internal)
    }
}

/// Encrypts a file in chunks, by the STREAM construction. Each chunk is authenticated with its position and with
/// whether it is the last, so none can be moved, repeated or cut off.
pub(crate) struct ChunkCipher {
    stream: StreamBE32<Aes256Gcm>,
    owner: Uuid,
}

impl ChunkCipher {
    pub fn seal(&self, position: u32, is_last: bool, mut chunk: Vec<u8>) -> Result<Vec<u8>> {
        let sealed = self.stream.encrypt_in_place(position, is_last, self.owner.as_bytes(), &mut chunk);
        sealed.map(|()| chunk).map_err(|_| Error::internal("encryption failed"))
    }

    pub fn open(&self, position: u32, is_last: bool, mut chunk: Vec<u8>) -> Result<Vec<u8>> {
        let opened = self.stream.decrypt_in_place(position, is_last, self.owner.as_bytes(), &mut chunk);
        opened.map(|()| chunk).map_err(|_| damaged())
    }
}

/// 256 random bits, safe in a URL or a cookie.
pub fn random_secret() -> String {
    URL_SAFE_NO_PAD.encode(random_bytes::<32>())
}

/// Hashes a secret for storage. Secrets are long and random, so a fast hash is enough.
pub(crate) fn hash(secret: impl AsRef<[u8]>) -> Vec<u8> {
    Sha256::digest(secret).to_vec()
}

pub(crate) fn random_bytes<const N: usize>() -> [u8; N] {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes).expect("the operating system provides random bytes");
    bytes
}
