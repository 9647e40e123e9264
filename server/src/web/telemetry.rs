//! An id for every request, in its answer and its log lines; and metrics for Prometheus.

use std::{
    sync::{LazyLock, atomic::AtomicU64},
    time::Instant,
};

use axum::{
    Router,
    extract::{MatchedPath, Request, State},
    http::{HeaderName, HeaderValue, header::CONTENT_TYPE},
    middleware::Next,
    response::{IntoResponse, Response},
    routing::get,
};
use countersign_core::Core;
use prometheus_client::{
    metrics::{
        counter::ConstCounter,
        family::Family,
        gauge::{ConstGauge, Gauge},
        histogram::{Histogram, exponential_buckets},
    },
    registry::Registry,
};
use tracing::Instrument;
use uuid::Uuid;

const REQUEST_ID: &str = "x-request-id";

type Durations = Family<[(&'static str, String); 2], Histogram, fn() -> Histogram>;

static DURATIONS: LazyLock<Durations> =
    LazyLock::new(|| Family::new_with_constructor(|| Histogram::new(exponential_buckets(0.002, 2.5, 9))));

/// A route's pattern is logged, never the path, which may hold a token.
pub async fn observe(request: Request, next: Next) -> Response {
    let is_plain =
        |id: &&str| (1..=64).contains(&id.len()) && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
    let given = request.headers().get(REQUEST_ID).and_then(|id| id.to_str().ok()).filter(is_plain);
    let id = given.map_or_else(|| Uuid::now_v7().to_string(), str::to_owned);
    let route = request.extensions().get::<MatchedPath>().map_or("page", MatchedPath::as_str).to_owned();
    let (method, start, span) =
        (request.method().clone(), Instant::now(), tracing::error_span!("request", request_id = id));
    let mut response = next.run(request).instrument(span.clone()).await;
    let (status, seconds) = (response.status().as_u16(), start.elapsed().as_secs_f64());
    span.in_scope(|| match status {
        ..400 => tracing::debug!(%method, route, status, seconds, "answered"),
        _ => tracing::info!(%method, route, status, seconds, "refused"),
    });
    DURATIONS.get_or_create(&[("route", route), ("status", status.to_string())]).observe(seconds);
    response.headers_mut().extend(HeaderValue::try_from(id).ok().map(|id| (HeaderName::from_static(REQUEST_ID), id)));
    response
}

/// The metrics route. It belongs on a listener of its own, because it asks for no credentials.
pub fn metrics_router(core: Core) -> Router {
    Router::new().route("/metrics", get(metrics)).with_state(core)
}

async fn metrics(State(core): State<Core>) -> impl IntoResponse {
    let mut registry = Registry::with_prefix("countersign");
    registry.register("request_duration_seconds", "Time to answer, by route and status", DURATIONS.clone());
    let dropped = ConstCounter::new(crate::logging::dropped_lines());
    registry.register("log_lines_dropped", "Log lines that were not read in time", dropped);
    let backlog = tokio::select! { backlog = core.backlog() => backlog.ok(), _ = core.outage() => None };
    let mut gauge = |name, help, value: i64| registry.register(name, help, ConstGauge::new(value));
    gauge("database_up", "1 if the database answers", backlog.is_some().into());
    if let Some(backlog) = backlog {
        gauge("jobs_due", "Jobs that are waiting or under way", backlog.jobs_due);
        gauge("jobs_failing", "Jobs whose last attempt failed", backlog.jobs_failing);
        gauge("events_unsealed", "Events that are not in the audit chain yet", backlog.events_unsealed);
        gauge("runs_blocked", "Requests that nobody can act on", backlog.runs_blocked);
        let ages = Family::<[(&'static str, String); 1], Gauge<f64, AtomicU64>>::default();
        for (kind, seconds) in backlog.oldest_due_seconds {
            ages.get_or_create(&[("kind", kind)]).set(seconds);
        }
        registry.register("oldest_due_job_age_seconds", "Since when the oldest unfinished job is due, by kind", ages);
    }
    let mut text = String::new();
    // Writing to a string cannot fail.
    let _ = prometheus_client::encoding::text::encode(&mut text, &registry);
    ([(CONTENT_TYPE, "application/openmetrics-text; version=1.0.0; charset=utf-8")], text)
}
