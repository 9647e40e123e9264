//! Connections to the SMTP server.
//!
//! lettre's own transport leaves Nagle's algorithm on, which holds the end of every message back for 40 ms, and does
//! not say whether it was the sender or the recipient that a server refused.

use std::{
    sync::{Mutex, PoisonError},
    time::Duration,
};

use lettre::{
    Message,
    transport::smtp::{
        self,
        authentication::{Credentials, DEFAULT_MECHANISMS},
        client::{AsyncSmtpConnection, TlsParameters},
        commands::{Data, Ehlo, Mail, Rcpt},
        extension::{ClientId, Extension, MailBodyParameter, MailParameter},
    },
};
use tokio::{
    net::TcpStream,
    sync::Semaphore,
    time::{Instant, timeout},
};
use url::{Host, Url};

use super::{SMTP_TIMEOUT, SendError};
use crate::infra::Infra;

const MAX_CONNECTIONS: usize = 16;
/// Servers hang up on idle clients, most after a minute or more.
const IDLE_TIMEOUT: Duration = Duration::from_secs(5);

#[derive(Debug, thiserror::Error)]
pub(super) enum RelayError {
    #[error("cannot connect: {0}")]
    Connect(#[from] std::io::Error),
    #[error(transparent)]
    Smtp(#[from] smtp::Error),
}

enum Security {
    None,
    Opportunistic(TlsParameters),
    StartTls(TlsParameters),
    Implicit(TlsParameters),
}

pub(super) struct Relay {
    address: (String, u16),
    security: Security,
    hello: ClientId,
    credentials: Option<Credentials>,
    idle: Mutex<Vec<(SmtpConnection, Instant)>>,
    connections: Semaphore,
}

impl Relay {
    pub fn at(url: &str) -> Result<Self, String> {
        let url = Url::parse(url).map_err(|error| error.to_string())?;
        let host = match url.host().ok_or("it names no host")? {
            Host::Ipv6(address) => address.to_string(),
            other => other.to_string(),
        };
        let is_loopback =
            host == "localhost" || host.parse::<std::net::IpAddr>().is_ok_and(|address| address.is_loopback());
        let tls = || TlsParameters::new(host.clone()).map_err(|error| error.to_string());
        let wanted = url.query_pairs().find(|(name, _)| name == "tls").map(|(_, value)| value);
        let (security, port) = match (url.scheme(), wanted.as_deref()) {
            ("smtps", _) => (Security::Implicit(tls()?), smtp::SUBMISSIONS_PORT),
            // A password never crosses a network in clear unless the URL says so.
            ("smtp", None) if url.username().is_empty() || is_loopback => (Security::None, smtp::SMTP_PORT),
            ("smtp", None | Some("required")) => (Security::StartTls(tls()?), smtp::SUBMISSION_PORT),
            ("smtp", Some("opportunistic")) => (Security::Opportunistic(tls()?), smtp::SUBMISSION_PORT),
            ("smtp", Some(other)) => return Err(format!("tls is required or opportunistic, not {other}")),
            (other, _) => return Err(format!("{other} is not a mail scheme")),
        };
        let decoded = |text| percent_encoding::percent_decode_str(text).decode_utf8_lossy().into_owned();
        let name = Some(url.path().trim_matches('/')).filter(|name| !name.is_empty());
        Ok(Self {
            address: (host, url.port().unwrap_or(port)),
            security,
            hello: name.map_or_else(ClientId::default, |name| ClientId::Domain(name.into())),
            credentials: url.password().map(|password| Credentials::new(decoded(url.username()), decoded(password))),
            idle: Mutex::default(),
            connections: Semaphore::new(MAX_CONNECTIONS),
        })
    }

    /// A server that greets and then hangs may only be checking the recipient with a domain that is down. So that
    /// backs off the domain, and the server itself is backed off only if it does not even greet.
    pub async fn send(&self, infra: &Infra, message: &Message) -> Result<(), SendError> {
        let _connection = self.connections.acquire().await;
        let domain = message.envelope().to().first().map_or("", |to| to.domain());
        let domain = format!("mailto:{}", domain.to_lowercase());
        let (of_server, of_domain) = (infra.breaker("smtp:"), infra.breaker(&domain));
        if !of_domain.admits() || !of_server.admits() {
            return Err(SendError::TryAgain(
                "the SMTP server has stopped answering, so this attempt was left out".into(),
            ));
        }
        let mut has_greeted = false;
        let sent = timeout(SMTP_TIMEOUT, self.transmit(message, &mut has_greeted)).await;
        of_server.record(sent.is_err() && !has_greeted);
        of_domain.record(sent.is_err() && has_greeted);
        sent.unwrap_or_else(|_| Err(SendError::TryAgain("the SMTP server did not answer".into())))
    }

    async fn transmit(&self, message: &Message, has_greeted: &mut bool) -> Result<(), SendError> {
        // Any failure on a reused connection is retried on a new one, because servers limit the messages per
        // connection.
        if let Some(mut line) = self.take_idle() {
            *has_greeted = true;
            if line.transmit(message).await.is_ok() {
                self.keep(line);
                return Ok(());
            }
        }
        let mut line = self.connect().await.map_err(|error| SendError::TryAgain(error.to_string()))?;
        *has_greeted = true;
        line.transmit(message).await?;
        self.keep(line);
        Ok(())
    }

    pub async fn check(&self) -> Result<(), RelayError> {
        Ok(self.connect().await?.connection.quit().await.map(drop)?)
    }

    async fn connect(&self) -> Result<SmtpConnection, RelayError> {
        let mut connection = if let Security::Implicit(tls) = &self.security {
            // lettre cannot begin with TLS on a socket that it is given.
            AsyncSmtpConnection::connect_tokio1(self.address.clone(), None, &self.hello, Some(tls.clone()), None)
                .await?
        } else {
            let socket = TcpStream::connect(self.address.clone()).await?;
            socket.set_nodelay(true)?;
            AsyncSmtpConnection::connect_with_transport(Box::new(socket), &self.hello).await?
        };
        match &self.security {
            Security::Opportunistic(tls) if connection.can_starttls() => {
                connection.starttls(tls.clone(), &self.hello).await?
            }
            Security::StartTls(tls) => connection.starttls(tls.clone(), &self.hello).await?,
            _ => {}
        }
        // Repeat EHLO to see whether the server pipelines, because lettre keeps only the extensions that it knows.
        let offers = connection.command(Ehlo::new(self.hello.clone())).await?;
        let pipelines = offers.message().any(|offer| offer.trim().eq_ignore_ascii_case("PIPELINING"));
        if let Some(credentials) = &self.credentials {
            connection.auth(DEFAULT_MECHANISMS, credentials).await?;
        }
        Ok(SmtpConnection { connection, pipelines })
    }

    fn take_idle(&self) -> Option<SmtpConnection> {
        let mut idle = self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        idle.retain(|(_, since)| since.elapsed() < IDLE_TIMEOUT);
        idle.pop().map(|(line, _)| line)
    }

    fn keep(&self, line: SmtpConnection) {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner).push((line, Instant::now()));
    }
}

struct SmtpConnection {
    connection: AsyncSmtpConnection,
    /// Whether the server takes several commands before it answers (RFC 2920).
    pipelines: bool,
}

impl SmtpConnection {
    /// Sends one message. After an error the connection must be dropped, so that the server discards the partial
    /// message.
    async fn transmit(&mut self, message: &Message) -> Result<(), SendError> {
        let (envelope, content) = (message.envelope(), message.formatted());
        let is_international =
            envelope.from().into_iter().chain(envelope.to()).any(|address| !AsRef::<str>::as_ref(address).is_ascii());
        if is_international && !self.connection.server_info().supports_feature(Extension::SmtpUtfEight) {
            return Err(SendError::Refused("the mail server does not take such an address: it lacks SMTPUTF8".into()));
        }
        let eight_bit = (!content.is_ascii()).then_some(MailParameter::Body(MailBodyParameter::EightBitMime));
        let options = is_international.then_some(MailParameter::SmtpUtfEight).into_iter().chain(eight_bit).collect();
        let mut commands = vec![Mail::new(envelope.from().cloned(), options).to_string()];
        commands.extend(envelope.to().iter().map(|to| Rcpt::new(to.clone(), Vec::new()).to_string()));
        commands.push(Data.to_string());
        for (place, command) in commands.iter().enumerate() {
            let reply = match (self.pipelines, place) {
                (true, 0) => self.connection.command(commands.concat()).await,
                (true, _) => self.connection.read_response().await,
                (false, _) => self.connection.command(command).await,
            };
            // A refused sender is a configuration error that the operator can fix, so it is retried whatever the code.
            reply
                .map_err(|error| if place == 0 { SendError::TryAgain(error.to_string()) } else { classify(&error) })?;
        }
        self.connection.message(&content).await.map(drop).map_err(|error| classify(&error))
    }
}

/// Classifies an SMTP error. Only codes that refuse the recipient or the message are permanent; others, such as 530 for
/// a missing password, are retried.
fn classify(error: &smtp::Error) -> SendError {
    match error.status().map(u16::from) {
        Some(501 | 550..=554) => SendError::Refused(error.to_string()),
        _ => SendError::TryAgain(error.to_string()),
    }
}
