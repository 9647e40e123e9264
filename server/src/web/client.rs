//! Where a request comes from.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use axum::{extract::ConnectInfo, http::request::Parts};
use countersign_core::Core;

/// The nearest address that is not a trusted proxy's. A client can forge anything beyond it in `X-Forwarded-For`.
pub fn address(core: &Core, parts: &Parts) -> IpAddr {
    let peer = parts.extensions.get::<ConnectInfo<SocketAddr>>().map_or(Ipv4Addr::UNSPECIFIED.into(), |peer| peer.ip());
    let is_trusted =
        |address: IpAddr| core.settings().trusted_proxies.iter().any(|range| range.contains(&address.to_canonical()));
    let lines = parts.headers.get_all("x-forwarded-for").iter().map(|line| line.to_str().unwrap_or_default());
    let hops = lines.flat_map(|line| line.split(',')).rev().map_while(|hop| hop.trim().parse::<IpAddr>().ok());
    hops.fold(peer, |nearest, hop| if is_trusted(nearest) { hop } else { nearest })
}
