//! Renders the Leptos app's pages.

use axum::{
    body::Body,
    extract::{Request, State},
    http::request::Parts,
    response::{IntoResponse, Redirect, Response},
};
use countersign_app::{
    BACKGROUND_ENDPOINT,
    call::{BUILD_HEADER, Caller},
    forms::FailedPost,
};
use countersign_core::{Core, people::sessions::RequestOrigin};
use countersign_domain::problem::Failure;
use leptos::prelude::*;
use url::form_urlencoded;

use super::{assets, caller::identify, plain_page};
use crate::sign_in::{local_path, parameter};

pub(super) async fn caller(core: Core, parts: &Parts) -> Result<Caller, Failure> {
    let activity =
        if parts.uri.path() == BACKGROUND_ENDPOINT { RequestOrigin::Background } else { RequestOrigin::Person };
    let server_build = assets::build_id();
    let is_outdated = parts.headers.get(BUILD_HEADER).is_some_and(|build| build != server_build);
    Ok(Caller { actor: identify(&core, parts, activity).await?, core, server_build, is_outdated })
}

pub async fn show(State(core): State<Core>, parts: Parts) -> Response {
    let caller = match caller(core, &parts).await {
        Ok(caller) => caller,
        Err(failure) => return plain_page::failure("This cannot be shown", &failure),
    };
    match (parts.uri.path(), &caller.actor) {
        ("/", Some(_)) => Redirect::to(&local_path(parameter(parts.uri.query(), "next").as_deref())).into_response(),
        ("/", None) | (_, Some(_)) => render(parts, caller, None).await,
        (_, None) => to_sign_in(&parts),
    }
}

pub(super) fn to_sign_in(parts: &Parts) -> Response {
    let wanted = parts.uri.path_and_query().map_or("/", |wanted| wanted.as_str());
    Redirect::to(&format!("/?{}", form_urlencoded::Serializer::new(String::new()).append_pair("next", wanted).finish()))
        .into_response()
}

/// A page is sent whole, once its data has loaded, so that it has the right status and works without scripts.
pub(super) async fn render(parts: Parts, caller: Caller, refused: Option<FailedPost>) -> Response {
    let context = move || {
        provide_context(caller.clone());
        refused.clone().into_iter().for_each(provide_context);
    };
    // `cargo leptos watch` builds only the whole app.
    let is_requesting = countersign_app::is_requesting_page(parts.uri.path()) && cfg!(feature = "embed-frontend");
    let shell = move || {
        let bundle = if is_requesting { "requesting" } else { "countersign" };
        let options = LeptosOptions::builder().output_name(bundle).site_pkg_dir(assets::BUNDLE_FOLDER).build();
        countersign_app::shell(options, assets::stylesheet(), is_requesting)
    };
    leptos_axum::render_app_async_with_context(context, shell)(Request::from_parts(parts, Body::empty())).await
}
