//! Refuses a request whose body stops arriving, or only trickles.

use std::{
    io,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

use axum::{
    body::{Body, HttpBody},
    extract::Request,
    middleware::Next,
    response::Response,
};
use countersign_domain::{
    i18n::t,
    problem::{ErrorCode, Failure},
};
use futures_util::{TryStreamExt, stream};
use tokio::time::{Instant, timeout};

use super::{connections::Limits, languages, refusal};

/// Each byte earns this much time to wait for the next, so a kilobyte a second is enough.
const TIME_PER_BYTE: Duration = Duration::from_millis(1);

/// Only the time spent waiting for the client counts, not the time that the route takes between its reads.
pub async fn limit(request: Request, next: Next) -> Response {
    if request.body().is_end_stream() {
        return next.run(request).await;
    }
    let most = request.extensions().get::<Limits>().copied().unwrap_or_default().stall;
    let (uri, is_too_slow) = (request.uri().clone(), Arc::new(AtomicBool::new(false)));
    let tag = languages::accepted_tag(request.headers());
    let timed = |body: Body| {
        let state = (body.into_data_stream(), most, Arc::clone(&is_too_slow));
        Body::from_stream(stream::try_unfold(state, move |(mut body, left, is_too_slow)| async move {
            let start = Instant::now();
            let Ok(read) = timeout(left, body.try_next()).await else {
                is_too_slow.store(true, Ordering::Relaxed);
                return Err(axum::Error::new(io::Error::from(io::ErrorKind::TimedOut)));
            };
            Ok(read?.map(|data| {
                let earned = TIME_PER_BYTE * u32::try_from(data.len()).unwrap_or(u32::MAX);
                (data, (body, (left.saturating_sub(start.elapsed()) + earned).min(most), is_too_slow))
            }))
        }))
    };
    let response = next.run(request.map(timed)).await;
    if !is_too_slow.load(Ordering::Relaxed) {
        return response;
    }
    let message = t!("plain-too-slow");
    refusal::respond(uri.path(), tag, Failure::new(408, ErrorCode::TooSlow, message))
}
