//! Syslog over TLS: the messages of RFC 5424, in the frames of RFC 5425.

use std::{io, sync::Arc, time::Duration};

use chrono::SecondsFormat;
use countersign_domain::Timestamp;
use rustls::{
    ClientConfig, RootCertStore,
    crypto::CryptoProvider,
    pki_types::{CertificateDer, PrivateKeyDer, ServerName, pem::PemObject},
};
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::TcpStream,
    time::timeout,
};
use tokio_rustls::TlsConnector;
use url::Url;

const DEFAULT_PORT: u16 = 6514;
/// The facility "log audit" (13), and the severity "informational" (6).
const PRIORITY: u8 = 13 * 8 + 6;
const MAX_MESSAGE_ID_CHARS: usize = 32;
const TIMEOUT: Duration = Duration::from_secs(60);
/// How long the receiver has to hang up by itself, as one does that refuses our certificate or is stopping.
const OBJECTION_TIME: Duration = Duration::from_millis(250);

pub struct Syslog {
    host: String,
    port: u16,
    name: ServerName<'static>,
    own_host: String,
    connector: TlsConnector,
}

pub(crate) struct Line {
    pub at: Timestamp,
    pub kind: String,
    pub text: String,
}

impl Syslog {
    /// `authority` replaces the system's certificate authorities. `identity` is a certificate and its key. All are PEM.
    pub fn new(
        url: &str,
        own_host: &str,
        authority: Option<&str>,
        identity: Option<(&str, &str)>,
    ) -> Result<Self, String> {
        const EXPECTED: &str = "COUNTERSIGN_SYSLOG_URL: expected a URL like tls://siem.example.com:6514";
        let url = Url::parse(url).ok().filter(|url| url.scheme() == "tls").ok_or(EXPECTED)?;
        let host = url.host_str().ok_or(EXPECTED)?.trim_matches(['[', ']']).to_owned();
        let mut roots = RootCertStore::empty();
        roots.add_parsable_certificates(match authority {
            Some(pem) => certificates("CA", pem)?,
            None => rustls_native_certs::load_native_certs().certs,
        });
        super::outbound::install_crypto_provider();
        let provider = CryptoProvider::get_default().ok_or("TLS is not available")?.clone();
        let builder = ClientConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .map_err(|error| error.to_string())?;
        let builder = builder.with_root_certificates(roots);
        let config = match identity {
            None => builder.with_no_client_auth(),
            Some((certificate, key)) => {
                let unusable = |cause: String| {
                    format!("COUNTERSIGN_SYSLOG_KEY_FILE: expected the certificate's key, as PEM ({cause})")
                };
                let key = PrivateKeyDer::from_pem_slice(key.as_bytes()).map_err(|error| unusable(error.to_string()))?;
                builder
                    .with_client_auth_cert(certificates("CERT", certificate)?, key)
                    .map_err(|error| unusable(error.to_string()))?
            }
        };
        Ok(Self {
            name: ServerName::try_from(host.clone()).map_err(|_| EXPECTED)?,
            host,
            port: url.port().unwrap_or(DEFAULT_PORT),
            own_host: own_host.to_owned(),
            connector: Arc::new(config).into(),
        })
    }

    /// Syslog acknowledges nothing. So the lines count as delivered only once the receiver has answered our closing of
    /// the connection, which it reads after them.
    pub(crate) async fn deliver(&self, lines: &[Line]) -> Result<(), String> {
        let delivery =
            timeout(TIMEOUT, self.exchange(lines)).await.unwrap_or_else(|_| Err(io::ErrorKind::TimedOut.into()));
        delivery.map_err(|error| format!("{}:{} did not take the events: {error}.", self.host, self.port))
    }

    async fn exchange(&self, lines: &[Line]) -> io::Result<()> {
        let socket = TcpStream::connect((self.host.as_str(), self.port)).await?;
        let mut stream = self.connector.connect(self.name.clone(), socket).await?;
        stream.write_all(lines.iter().map(|line| self.frame(line)).collect::<String>().as_bytes()).await?;
        stream.flush().await?;
        let mut answer = [0; 1];
        if let Ok(early) = timeout(OBJECTION_TIME, stream.read(&mut answer)).await {
            return Err(early.err().unwrap_or_else(|| io::Error::other("it closed the connection")));
        }
        stream.shutdown().await?;
        match stream.read(&mut answer).await {
            // Not every receiver says goodbye in TLS. One that had left data unread would have reset the connection.
            Err(error) if error.kind() != io::ErrorKind::UnexpectedEof => Err(error),
            _ => Ok(()),
        }
    }

    fn frame(&self, Line { at, kind, text }: &Line) -> String {
        let (at, kind) = (
            at.to_rfc3339_opts(SecondsFormat::Micros, true),
            String::from_iter(kind.chars().take(MAX_MESSAGE_ID_CHARS)),
        );
        let message = format!("<{PRIORITY}>1 {at} {} countersign - {kind} - {text}", self.own_host);
        format!("{} {message}", message.len())
    }
}

fn certificates(setting: &str, pem: &str) -> Result<Vec<CertificateDer<'static>>, String> {
    let found = CertificateDer::pem_slice_iter(pem.as_bytes()).collect::<Result<Vec<_>, _>>().unwrap_or_default();
    Some(found)
        .filter(|found| !found.is_empty())
        .ok_or_else(|| format!("COUNTERSIGN_SYSLOG_{setting}_FILE: expected a certificate, as PEM"))
}
