//! Serves the Leptos app: its pages, its server functions, and its forms when they are posted without scripts.

use axum::{
    body::Body,
    extract::{Request, State},
    http::{Method, header, request::Parts},
    response::{IntoResponse, Redirect, Response},
};
use countersign_app::{
    BACKGROUND_ENDPOINT,
    call::{Caller, Refused},
    forms::{RefusedPost, perform},
};
use countersign_core::{Core, files, people::sessions::RequestOrigin};
use countersign_domain::problem::Failure;
use leptos::{prelude::*, reactive::computed::ScopedFuture};
use url::form_urlencoded;

use super::{
    assets,
    caller::identify,
    plain_page,
    posted::{self, Room},
};
use crate::{
    api::{ApiError, RawBody},
    sign_in::{local_path, parameter},
};

async fn caller(core: Core, parts: &Parts) -> Result<Caller, Failure> {
    let activity =
        if parts.uri.path() == BACKGROUND_ENDPOINT { RequestOrigin::Background } else { RequestOrigin::Person };
    Ok(Caller { actor: identify(&core, parts, activity).await?, core })
}

pub async fn server_function(
    State(core): State<Core>,
    mut parts: Parts,
    RawBody(body): RawBody,
) -> Result<Response, ApiError> {
    if !leptos::server_fn::axum::server_fn_paths().any(|(path, _)| path == parts.uri.path()) {
        return Err(ApiError(Refused::not_found().0));
    }
    let caller = caller(core, &parts).await.map_err(ApiError)?;
    // With this header, Leptos would redirect to the Referer, wherever that is.
    parts.headers.remove(header::ACCEPT);
    let request = Request::from_parts(parts, Body::from(body));
    Ok(leptos_axum::handle_server_fns_with_context(move || provide_context(caller.clone()), request)
        .await
        .into_response())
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

pub async fn post_form(State(core): State<Core>, mut parts: Parts, body: Body) -> Response {
    let not_sent = |failure: Failure| plain_page::failure("This was not sent", &failure);
    let caller = match caller(core, &parts).await {
        Ok(caller) => caller,
        Err(failure) => return not_sent(failure),
    };
    let Some(actor) = &caller.actor else { return to_sign_in(&parts) };
    let core = &caller.core;
    let (fields, problems) = match posted::read(&parts, body, Room::ForFiles).await {
        Ok(posted) => {
            posted.upload(|name, content| async move { files::upload(core, actor, &name, &content).await }).await
        }
        Err(failure) => return not_sent(failure),
    };
    let owner = Owner::new();
    let performing = || {
        provide_context(caller.clone());
        ScopedFuture::new(perform(&fields))
    };
    let performed = if problems.is_empty() { owner.with(performing).await } else { Err(Refused::invalid(problems)) };
    match performed {
        Ok(Some(path)) => Redirect::to(&path).into_response(),
        Ok(None) => Redirect::to(&local_path(parts.uri.path_and_query().map(|here| here.as_str()))).into_response(),
        Err(Refused(failure)) => {
            parts.method = Method::GET;
            render(parts, caller, Some(RefusedPost { fields, failure })).await
        }
    }
}

fn to_sign_in(parts: &Parts) -> Response {
    let wanted = parts.uri.path_and_query().map_or("/", |wanted| wanted.as_str());
    Redirect::to(&format!("/?{}", form_urlencoded::Serializer::new(String::new()).append_pair("next", wanted).finish()))
        .into_response()
}

/// A page is sent whole, once its data has loaded, so that it has the right status and works without scripts.
async fn render(parts: Parts, caller: Caller, refused: Option<RefusedPost>) -> Response {
    let context = move || {
        provide_context(caller.clone());
        refused.clone().into_iter().for_each(provide_context);
    };
    // `cargo leptos watch` builds only the whole app.
    let is_portal = countersign_app::is_in_portal(parts.uri.path()) && cfg!(feature = "embed-frontend");
    let shell = move || {
        let bundle = if is_portal { "portal" } else { "countersign" };
        let options = LeptosOptions::builder().output_name(bundle).site_pkg_dir(assets::BUNDLE_FOLDER).build();
        countersign_app::shell(options, assets::stylesheet(), is_portal)
    };
    leptos_axum::render_app_async_with_context(context, shell)(Request::from_parts(parts, Body::empty())).await
}
