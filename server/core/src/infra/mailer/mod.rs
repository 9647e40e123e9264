//! Where messages go: an SMTP server, or a folder.

mod dkim;
mod relay;

use std::{path::PathBuf, time::Duration};

pub use dkim::Dkim;
use lettre::{Message, message::Mailbox};
use relay::Relay;

use super::Infra;

/// For one message, from connecting to its last reply.
const SMTP_TIMEOUT: Duration = Duration::from_secs(20);

pub struct Mailer {
    pub(crate) from: Mailbox,
    transport: Transport,
    dkim: Option<Dkim>,
}

enum Transport {
    Smtp(Box<Relay>),
    Folder(PathBuf),
}

pub(crate) enum SendError {
    /// The server permanently refuses this message or recipient.
    Refused(String),
    TryAgain(String),
}

impl Mailer {
    /// A mailer that sends over SMTP. Errors name the setting at fault.
    pub fn smtp(url: &str, from: &str) -> Result<Self, String> {
        const EXPECTED: &str = "SMTP_URL: expected smtp://user:password@host:587 or smtps://user:password@host";
        let relay = Relay::at(url).map_err(|cause| format!("{EXPECTED} ({cause})"))?;
        Self::new(from, Transport::Smtp(Box::new(relay)))
    }

    /// Writes each message to a file `<id>.eml`.
    pub fn folder(folder: PathBuf, from: &str) -> Result<Self, String> {
        Self::new(from, Transport::Folder(folder))
    }

    fn new(from: &str, transport: Transport) -> Result<Self, String> {
        let from = from
            .trim()
            .parse()
            .map_err(|_| "SMTP_FROM: expected an address, like Countersign <requests@example.com>")?;
        Ok(Self { from, transport, dkim: None })
    }

    /// The domain of the sender's address.
    pub fn domain(&self) -> &str {
        self.from.email.domain()
    }

    #[must_use]
    pub fn signing(self, dkim: Option<Dkim>) -> Self {
        Self { dkim, ..self }
    }

    /// Connects and authenticates, without sending anything.
    pub(crate) async fn check(&self) -> Result<(), String> {
        let Transport::Smtp(smtp) = &self.transport else { return Ok(()) };
        let checked =
            tokio::time::timeout(SMTP_TIMEOUT, smtp.check()).await.map_err(|_| "The server does not answer")?;
        checked.map_err(|error| error.to_string())
    }

    pub(crate) async fn send(&self, infra: &Infra, id: &str, mut message: Message) -> Result<(), SendError> {
        self.dkim.iter().for_each(|dkim| dkim.sign(&mut message));
        match &self.transport {
            Transport::Smtp(smtp) => smtp.send(infra, &message).await,
            Transport::Folder(folder) => {
                let written = async {
                    // Renamed into place, so that a reader never sees half a message.
                    let unfinished = folder.join(format!("{id}.part"));
                    tokio::fs::create_dir_all(folder).await?;
                    tokio::fs::write(&unfinished, message.formatted()).await?;
                    tokio::fs::rename(&unfinished, folder.join(format!("{id}.eml"))).await
                };
                written.await.map_err(|error| SendError::TryAgain(error.to_string()))
            }
        }
    }
}
