use axum::http::{HeaderMap, HeaderName, header};
use chrono::TimeDelta;
use cookie::{Cookie, SameSite, time::Duration};
use countersign_core::Core;

#[derive(Clone, Copy)]
pub enum Secret {
    Session,
    /// Ties sign-in attempts to the browser that began them.
    Browser,
}

impl Secret {
    /// The `__Host-` prefix keeps sibling domains from planting the cookie, but needs https.
    fn name(self, core: &Core) -> String {
        let name = match self {
            Self::Session => "countersign_session",
            Self::Browser => "countersign_sign_in",
        };
        format!("{}{name}", if is_https(core) { "__Host-" } else { "" })
    }

    pub fn read(self, core: &Core, headers: &HeaderMap) -> Option<String> {
        let name = self.name(core);
        let lines =
            headers.get_all(header::COOKIE).iter().map(|line| String::from_utf8_lossy(line.as_bytes()).into_owned());
        lines
            .flat_map(Cookie::split_parse)
            .flatten()
            .find(|cookie| cookie.name() == name)
            .map(|cookie| cookie.value().to_owned())
    }

    /// Lax, not Strict: links in mail and the provider's redirect both come from other sites.
    pub fn set(self, core: &Core, value: &str, lifetime: TimeDelta) -> [(HeaderName, String); 1] {
        let cookie = Cookie::build((self.name(core), value))
            .path("/")
            .http_only(true)
            .same_site(SameSite::Lax)
            .secure(is_https(core))
            .max_age(Duration::seconds(lifetime.num_seconds()));
        [(header::SET_COOKIE, cookie.to_string())]
    }
}

pub(super) fn is_https(core: &Core) -> bool {
    core.settings().public_url.scheme() == "https"
}
