//! The HTTP client for user-supplied URLs. It guards against SSRF by refusing private addresses.

use std::{
    error::Error,
    net::{IpAddr, Ipv4Addr, SocketAddr},
    str::FromStr,
    sync::{Arc, LazyLock, OnceLock},
    time::Duration,
};

use ipnet::IpNet;
use reqwest::{
    Client, RequestBuilder,
    dns::{Addrs, Name, Resolve, Resolving},
    redirect::Policy,
};
use url::{Host, Url};

const TIMEOUT: Duration = Duration::from_secs(15);
pub(crate) const REFUSED: &str = "is a private address. The operator can allow it in COUNTERSIGN_OUTBOUND_ALLOW";

/// Whatever is not globally reachable (RFC 6890), and the IPv6 ranges that tunnel to IPv4.
static PRIVATE: LazyLock<Vec<IpNet>> = LazyLock::new(|| {
    "0.0.0.0/8 10.0.0.0/8 100.64.0.0/10 127.0.0.0/8 169.254.0.0/16 172.16.0.0/12 192.0.0.0/24 192.168.0.0/16 198.18.0.0/15 \
     224.0.0.0/3 ::/3 2001::/32 2002::/16 4000::/2 8000::/1"
        .split_whitespace()
        .filter_map(|range| range.parse().ok())
        .collect()
});

/// The private hosts and ranges that the operator allows.
#[derive(Clone, Debug, Default)]
pub struct OutboundAllowlist {
    hosts: Vec<String>,
    ranges: Vec<IpNet>,
}

impl FromStr for OutboundAllowlist {
    type Err = String;

    fn from_str(list: &str) -> Result<Self, String> {
        let mut allowed = Self::default();
        for item in list.split([',', ' ']).filter(|item| !item.is_empty()) {
            match (item.parse().or_else(|_| item.parse::<IpAddr>().map(IpNet::from)), Host::parse(item)) {
                (Ok(range), _) => allowed.ranges.push(range),
                (_, Ok(Host::Domain(name))) => allowed.hosts.push(name),
                _ => return Err(format!("\"{item}\" is not a host's name, an address, or a range like 10.1.0.0/16")),
            }
        }
        Ok(allowed)
    }
}

impl OutboundAllowlist {
    /// Whether a connection to `address`, which `host` resolved to, is allowed.
    pub fn admits(&self, host: &str, address: IpAddr) -> bool {
        let address = match address.to_canonical() {
            // A NAT64 address (RFC 6052) is judged by the IPv4 address inside it.
            IpAddr::V6(address) if address.segments()[..6] == [0x64, 0xff9b, 0, 0, 0, 0] => {
                Ipv4Addr::from_bits(address.to_bits() as u32).into()
            }
            other => other,
        };
        let within = |ranges: &[IpNet]| ranges.iter().any(|range| range.contains(&address));
        !within(&PRIVATE) || within(&self.ranges) || self.hosts.iter().any(|allowed| allowed == host)
    }
}

/// A resolver that returns only allowed addresses. The client connects to exactly those, which defeats DNS rebinding.
struct FilteringResolver(Arc<OutboundAllowlist>);

impl Resolve for FilteringResolver {
    fn resolve(&self, name: Name) -> Resolving {
        let allowed = Arc::clone(&self.0);
        Box::pin(async move {
            let found = tokio::net::lookup_host((name.as_str(), 0)).await?;
            let admitted: Vec<SocketAddr> = found.filter(|found| allowed.admits(name.as_str(), found.ip())).collect();
            if admitted.is_empty() {
                return Err(format!("{} {REFUSED}", name.as_str()).into());
            }
            Ok(Box::new(admitted.into_iter()) as Addrs)
        })
    }
}

pub struct Outbound {
    allowed: Arc<OutboundAllowlist>,
    /// Built at first use, so that a machine with no CA certificates can still start.
    client: OnceLock<Result<Client, String>>,
}

impl Outbound {
    pub fn new(allowed: OutboundAllowlist) -> Self {
        Self { allowed: Arc::new(allowed), client: OnceLock::new() }
    }

    /// Validates a URL as far as is possible without a DNS lookup.
    pub(crate) fn check(&self, text: &str) -> Result<Url, String> {
        let url = Url::parse(text.trim())
            .ok()
            .filter(|url| matches!(url.scheme(), "http" | "https") && url.as_str().len() <= 2_000);
        let url = url.ok_or("Enter an address that starts with https:// or http://, of at most 2,000 characters.")?;
        let address: IpAddr = match url.host() {
            _ if url.password().is_some() || !url.username().is_empty() => {
                return Err("Leave the name and password out of the address.".into());
            }
            Some(Host::Ipv4(address)) => address.into(),
            Some(Host::Ipv6(address)) => address.into(),
            _ => return Ok(url),
        };
        if self.allowed.admits("", address) { Ok(url) } else { Err(format!("{address} {REFUSED}.")) }
    }

    /// Starts a request. It follows no redirects and uses no proxy, since either would connect to an unchecked address.
    pub(crate) fn request(&self, method: reqwest::Method, url: &str) -> Result<RequestBuilder, String> {
        let client = self.client.get_or_init(|| {
            install_crypto_provider();
            let builder = Client::builder()
                .dns_resolver(FilteringResolver(Arc::clone(&self.allowed)))
                .redirect(Policy::none())
                .no_proxy();
            builder.timeout(TIMEOUT).user_agent("Countersign").build().map_err(|error| root_cause(&error))
        });
        Ok(client.clone()?.request(method, self.check(url)?))
    }
}

#[expect(
    deprecated,
    reason = "it lacks post-quantum key exchange, but mail, sign-in and the database use it too, and one library is enough"
)]
pub fn install_crypto_provider() {
    // This fails only if a provider is already installed.
    let _ = rustls::crypto::ring::default_provider().install_default();
}

/// Describes a request's failure without its URL, which may contain interpolated values.
pub(crate) fn explain(error: reqwest::Error) -> String {
    match error.is_timeout() {
        true => "It did not answer in time.".into(),
        false => format!("{}.", countersign_domain::text::one_line(&root_cause(&error.without_url()), 300)),
    }
}

fn root_cause(error: &reqwest::Error) -> String {
    let causes = std::iter::successors(Some(error as &dyn Error), |cause| (*cause).source());
    causes.last().map(ToString::to_string).unwrap_or_default()
}
