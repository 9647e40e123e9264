//! Connections to the SMTP server.
//!
//! lettre's own transport leaves Nagle's algorithm on, which holds the end of every message back for 40 ms.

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
        extension::ClientId,
    },
};
use tokio::{net::TcpStream, time::Instant};
use url::{Host, Url};

/// Servers hang up on idle clients, most after a minute or more.
const LONGEST_IDLE: Duration = Duration::from_secs(5);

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
    idle: Mutex<Vec<(AsyncSmtpConnection, Instant)>>,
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
        })
    }

    pub async fn send(&self, message: &Message) -> Result<(), RelayError> {
        let content = message.formatted();
        if let Some(mut connection) = self.take_idle() {
            match connection.send(message.envelope(), &content).await {
                Ok(_) => {
                    self.keep(connection);
                    return Ok(());
                }
                // It may have hung up, or take only so many messages on one connection.
                Err(error) if error.status().is_none_or(|code| u16::from(code) == 421) => {}
                Err(error) => return Err(error.into()),
            }
        }
        let mut connection = self.connect().await?;
        connection.send(message.envelope(), &content).await?;
        self.keep(connection);
        Ok(())
    }

    pub async fn connect(&self) -> Result<AsyncSmtpConnection, RelayError> {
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
        if let Some(credentials) = &self.credentials {
            connection.auth(DEFAULT_MECHANISMS, credentials).await?;
        }
        Ok(connection)
    }

    fn take_idle(&self) -> Option<AsyncSmtpConnection> {
        let mut idle = self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        idle.retain(|(_, since)| since.elapsed() < LONGEST_IDLE);
        idle.pop().map(|(connection, _)| connection)
    }

    fn keep(&self, connection: AsyncSmtpConnection) {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner).push((connection, Instant::now()));
    }
}
