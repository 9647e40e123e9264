//! Renders the Leptos app's pages.

use axum::{
    body::Body,
    extract::{Request, State},
    http::request::Parts,
    response::{IntoResponse, Redirect, Response},
};
use countersign_app::{
    BACKGROUND_ENDPOINT,
    call::{BACKGROUND_HEADER, BUILD_HEADER, Caller},
    forms::FailedPost,
};
use countersign_core::{
    Core, branding,
    people::{locales, sessions::RequestOrigin},
};
use countersign_domain::{
    i18n::{catalog, t},
    people::Preferences,
    problem::Failure,
};
use leptos::prelude::*;
use url::form_urlencoded;

use super::{assets, caller::identify, languages, plain_page};
use crate::sign_in::{local_path, parameter};

pub(super) async fn caller(core: Core, parts: &Parts) -> Result<Caller, Failure> {
    let is_background = parts.uri.path() == BACKGROUND_ENDPOINT || parts.headers.contains_key(BACKGROUND_HEADER);
    let activity = if is_background { RequestOrigin::Background } else { RequestOrigin::Person };
    let server_build = assets::build_id();
    let is_outdated = parts.headers.get(BUILD_HEADER).is_some_and(|build| build != server_build);
    let mut actor = identify(&core, parts, activity).await?;
    let (tag, time_zone) = (languages::accepted_tag(&parts.headers), languages::browser_time_zone(&parts.headers));
    // A page's calls ask for the language that the page has, which need not be the browser's.
    let is_call = parts.uri.path().starts_with("/fn/");
    if let Some(actor) = actor.as_mut().filter(|_| activity == RequestOrigin::Person) {
        let browser = Preferences { locale: tag.clone().filter(|_| !is_call), time_zone: time_zone.clone() };
        locales::note_browser(&core, actor, browser).await;
    }
    let own = actor.as_ref().map_or_else(|| core.locale(tag.clone(), time_zone), |actor| actor.locale().clone());
    let reads_english = own.language() == catalog::ENGLISH;
    let locale = match is_call {
        true => own.with_tag(tag),
        false if reads_english || countersign_app::is_translated_page(parts.uri.path()) => own,
        false => own.with_tag(None),
    };
    actor.iter_mut().for_each(|actor| actor.answer_in(Some(locale.tag().to_owned())));
    Ok(Caller { actor, core, locale, reads_english, server_build, is_outdated })
}

pub async fn show(State(core): State<Core>, parts: Parts) -> Response {
    let caller = match caller(core, &parts).await {
        Ok(caller) => caller,
        Err(failure) => {
            return plain_page::failure(&languages::anonymous(&parts.headers), &t!("page-cannot-be-shown"), &failure);
        }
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
    let messages = languages::script_path(&caller.locale);
    let refused = refused.map(|post| FailedPost { failure: post.failure.localized(&caller.locale), ..post });
    let brand = branding::for_caller(&caller.core, caller.actor.as_ref()).await;
    let brand = brand.unwrap_or_else(|_| branding::last_known(&caller.core));
    let context = move || {
        provide_context(brand.clone());
        provide_context(caller.clone());
        refused.clone().into_iter().for_each(provide_context);
    };
    // `cargo leptos watch` builds only the whole app.
    let is_requesting = countersign_app::is_requesting_page(parts.uri.path()) && cfg!(feature = "embed-frontend");
    let shell = move || {
        let bundle = if is_requesting { "requesting" } else { "countersign" };
        let options = LeptosOptions::builder().output_name(bundle).site_pkg_dir(assets::BUNDLE_FOLDER).build();
        countersign_app::shell(options, assets::stylesheet(), messages.clone(), is_requesting)
    };
    leptos_axum::render_app_async_with_context(context, shell)(Request::from_parts(parts, Body::empty())).await
}
