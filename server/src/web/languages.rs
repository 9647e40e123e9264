//! What a request says of its reader's language and time zone, and the script that gives a page its messages.

use std::{collections::BTreeMap, io::Write, sync::LazyLock};

use axum::{
    Json,
    extract::{Path, Request},
    http::{HeaderMap, StatusCode, header},
    middleware::Next,
    response::{IntoResponse, Response},
};
use countersign_domain::{
    i18n::{BROWSER_VARIABLE, Locale, catalog, negotiation},
    problem::Failure,
};
use flate2::{Compression, write::GzEncoder};
use sha2::{Digest, Sha256};

/// No header names a browser's time zone, so the script puts it in this cookie.
const TIME_ZONE_COOKIE: &str = "time-zone";

struct Script {
    language: &'static str,
    /// It changes with the content, so browsers may keep the file forever.
    name: String,
    plain: String,
    gzip: Option<Vec<u8>>,
}

static SCRIPTS: LazyLock<Vec<Script>> = LazyLock::new(|| catalog::all().iter().map(Script::new).collect());

impl Script {
    fn new(catalog: &'static catalog::Catalog) -> Self {
        let ids = catalog::all()[0].ids();
        let patterns: BTreeMap<_, _> = ids.into_iter().map(|id| (id, catalog.pattern(id))).collect();
        let plain = format!(
            "{BROWSER_VARIABLE} = {};\n\
             document.cookie = `{TIME_ZONE_COOKIE}=${{Intl.DateTimeFormat().resolvedOptions().timeZone}}; path=/; samesite=lax`\n\
             + (location.protocol === 'https:' ? '; secure' : '');\n",
            serde_json::json!(patterns)
        );
        let digest = Sha256::digest(&plain)[..8].iter().fold(0_u64, |number, byte| number << 8 | u64::from(*byte));
        let mut encoder = GzEncoder::new(Vec::new(), Compression::best());
        let gzip = encoder.write_all(plain.as_bytes()).and_then(|()| encoder.finish()).ok();
        Self { language: catalog.language(), name: format!("{}.{digest:016x}.js", catalog.language()), plain, gzip }
    }
}

pub fn script_path(locale: &Locale) -> String {
    let script = SCRIPTS.iter().find(|script| script.language == locale.language());
    format!("/pkg/messages/{}", script.map_or("", |script| &script.name))
}

pub async fn serve_script(Path(name): Path<String>, headers: HeaderMap) -> Response {
    let Some(script) = SCRIPTS.iter().find(|script| script.name == name) else {
        return StatusCode::NOT_FOUND.into_response();
    };
    let fixed = [
        (header::CONTENT_TYPE, "text/javascript; charset=utf-8"),
        (header::CACHE_CONTROL, "public, max-age=31536000, immutable"),
        (header::VARY, "Accept-Encoding"),
    ];
    match script.gzip.as_deref().filter(|_| super::assets::accepts(&headers, "gzip")) {
        Some(gzip) => (fixed, [(header::CONTENT_ENCODING, "gzip")], gzip).into_response(),
        None => (fixed, script.plain.as_str()).into_response(),
    }
}

pub fn accepted_tag(headers: &HeaderMap) -> Option<String> {
    negotiation::best_tag(headers.get(header::ACCEPT_LANGUAGE)?.to_str().ok()?)
}

pub fn browser_time_zone(headers: &HeaderMap) -> Option<String> {
    let cookies = headers.get_all(header::COOKIE).iter().filter_map(|line| line.to_str().ok());
    let mut pairs = cookies.flat_map(|line| line.split(';')).filter_map(|pair| pair.trim().split_once('='));
    negotiation::parse_time_zone(pairs.find(|(name, _)| *name == TIME_ZONE_COOKIE)?.1).ok()
}

/// The locale of a reader who is known only by their request.
pub fn anonymous(headers: &HeaderMap) -> Locale {
    Locale::new(accepted_tag(headers), browser_time_zone(headers))
}

/// Words an error of the API in the language that its request accepts. Such an answer carries its [`Failure`].
pub async fn localize_errors(request: Request, next: Next) -> Response {
    let tag = accepted_tag(request.headers());
    let mut response = next.run(request).await;
    match (response.extensions_mut().remove::<Failure>(), tag) {
        (Some(failure), Some(tag)) => {
            let (mut parts, _) = response.into_parts();
            parts.headers.remove(header::CONTENT_LENGTH);
            (parts, Json(failure.localized(&Locale::new(Some(tag), None)))).into_response()
        }
        _ => response,
    }
}
