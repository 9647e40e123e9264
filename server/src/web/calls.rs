//! Serves what pages call: server functions, form actions, and forms that are posted without scripts.

use axum::{
    Json,
    body::Body,
    extract::{Request, State},
    http::{Method, header, request::Parts},
    response::{IntoResponse, Redirect, Response},
};
use countersign_app::{
    call::{BUILD_HEADER, CallError, Caller},
    forms::{ACTION, BUILD, FailedPost, Fields, Outcome, Registration},
};
use countersign_core::Core;
use countersign_domain::{
    i18n::{Locale, t},
    problem::Failure,
};
use leptos::{prelude::*, reactive::computed::ScopedFuture};

use super::{
    assets, languages, outdated,
    pages::{caller, render, to_sign_in},
    plain_page,
    posted::{self, Posted, Uploader},
};
use crate::{
    api::{ApiError, RawBody},
    sign_in::local_path,
};

/// The answer names the server's build, so that a page that cannot read it can tell why.
pub async fn server_function(State(core): State<Core>, parts: Parts, RawBody(body): RawBody) -> Response {
    ([(BUILD_HEADER, assets::build_id())], call(core, parts, Body::from(body)).await.map_err(ApiError)).into_response()
}

async fn call(core: Core, mut parts: Parts, body: Body) -> Result<Response, Failure> {
    let name = parts.uri.path().trim_start_matches("/fn/");
    let action = Registration::find(name).filter(|action| action.has_endpoint());
    if action.is_none() && !leptos::server_fn::axum::server_fn_paths().any(|(path, _)| path == parts.uri.path()) {
        // Only a page of another build calls a function that does not exist.
        return Err(CallError::updated().0);
    }
    let caller = caller(core, &parts).await?;
    if let Some(action) = action {
        // Another build's form may lack a checkbox, which would decode without an error, as unticked.
        if caller.is_outdated {
            return Err(CallError::updated().0);
        }
        let fields = posted::read(&parts, body, Uploader::Nobody).await?.fields;
        return Ok(Json(run(action, &caller, fields).await?).into_response());
    }
    // With this header, Leptos would redirect to the Referer, wherever that is.
    parts.headers.remove(header::ACCEPT);
    let request = Request::from_parts(parts, body);
    Ok(leptos_axum::handle_server_fns_with_context(move || provide_context(caller.clone()), request)
        .await
        .into_response())
}

async fn run(action: &Registration, caller: &Caller, fields: Fields) -> Result<Outcome, Failure> {
    let owner = Owner::new();
    let running = owner.with(|| {
        provide_context(caller.clone());
        ScopedFuture::new(action.run(fields))
    });
    running.await.map_err(|CallError(failure)| failure)
}

/// A form without scripts posts to its own page, which is rendered again, with what was typed, if the action fails.
pub async fn post_form(State(core): State<Core>, mut parts: Parts, body: Body) -> Response {
    let not_sent = |locale: &Locale, failure: Failure| plain_page::failure(locale, &t!("plain-not-sent"), &failure);
    let caller = match caller(core, &parts).await {
        Ok(caller) => caller,
        Err(failure) => return not_sent(&languages::anonymous(&parts.headers), failure),
    };
    let Some(actor) = &caller.actor else { return to_sign_in(&parts) };
    let Posted { mut fields, problems } = match posted::read(&parts, body, Uploader::Member(&caller.core, actor)).await
    {
        Ok(posted) => posted,
        Err(failure) => return not_sent(&caller.locale, failure),
    };
    let here = local_path(parts.uri.path_and_query().map(|here| here.as_str()));
    outdated::rename_legacy_action(&mut fields);
    let Some(action) = fields.get(ACTION).and_then(Registration::find) else {
        return outdated::page_with_typed_text(&caller.locale, &here, &fields);
    };
    let refused = if fields.get(BUILD).is_some_and(|build| build != caller.server_build) {
        FailedPost::reloaded(fields)
    } else if problems.is_empty() && fields.edit_rows() {
        FailedPost::unfinished(fields)
    } else if !problems.is_empty() {
        FailedPost { fields, failure: Failure::invalid(problems) }
    } else {
        match run(action, &caller, fields.clone()).await {
            Ok(outcome) => return Redirect::to(&outcome.address().unwrap_or(here)).into_response(),
            Err(failure) => FailedPost { fields, failure },
        }
    };
    parts.method = Method::GET;
    render(parts, caller, Some(refused)).await
}
