//! What holds for every request and every answer.

use axum::{
    extract::{Request, State},
    http::{HeaderMap, HeaderValue, header},
    middleware::Next,
    response::{IntoResponse, Response},
};
use countersign_core::{Core, external::LINK_PREFIX};
use countersign_domain::{
    i18n::t,
    problem::{ErrorCode, Failure},
};

use super::{caller::bearer_token, cookies::is_https};
use crate::api::ApiError;

/// Each of these headers is added unless the response already has it.
const DEFAULT_HEADERS: [(header::HeaderName, &str); 5] = [
    (
        header::CONTENT_SECURITY_POLICY,
        "default-src 'none'; style-src 'self'; img-src 'self'; base-uri 'none'; frame-ancestors 'none'",
    ),
    (header::CACHE_CONTROL, "no-store"),
    (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    (header::X_FRAME_OPTIONS, "DENY"),
    (header::REFERRER_POLICY, "same-origin"),
];

pub async fn guard(State(core): State<Core>, request: Request, next: Next) -> Response {
    // Only cookies allow cross-site request forgery, since browsers never attach a token or a link by themselves.
    let is_link = request.uri().path().starts_with(LINK_PREFIX);
    let is_forged = !request.method().is_safe()
        && !is_link
        && bearer_token(request.headers()).is_none()
        && is_cross_site(&core, request.headers());
    let mut response = if is_forged {
        ApiError(Failure::new(403, ErrorCode::CrossSiteRequest, t!("plain-cross-site"))).into_response()
    } else {
        next.run(request).await
    };
    let transport = is_https(&core).then_some((header::STRICT_TRANSPORT_SECURITY, "max-age=31536000"));
    // A link holds a token, so it is never sent as a referrer, not even to this server, whose proxy may log it.
    let secrecy = is_link.then_some((header::REFERRER_POLICY, "no-referrer"));
    for (name, value) in secrecy.into_iter().chain(DEFAULT_HEADERS).chain(transport) {
        response.headers_mut().entry(name).or_insert(HeaderValue::from_static(value));
    }
    response
}

/// A request with neither header is not a browser's, and so carries only a cookie that its sender holds.
fn is_cross_site(core: &Core, headers: &HeaderMap) -> bool {
    let public_origin = core.settings().public_url.origin().ascii_serialization();
    let from_elsewhere = headers.get("sec-fetch-site").is_some_and(|site| site != "same-origin" && site != "none");
    from_elsewhere || headers.get(header::ORIGIN).is_some_and(|origin| *origin != *public_origin)
}
