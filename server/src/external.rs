//! The routes for people who have no account: their links, and public forms. No cookie is set here, and no
//! session is read.

use axum::{
    Router,
    body::Body,
    extract::{Path, State, rejection::PathRejection},
    http::{StatusCode, header, request::Parts},
    response::{IntoResponse, Response},
    routing::get,
};
use countersign_app::{
    external::{self, EMAIL, Outcome, PASS, Rendered},
    forms::FailedPost,
};
use countersign_core::{
    Core, Error,
    external::{LINK_PREFIX, Visitor, page, public_form},
};
use countersign_domain::{
    external::views::LinkContent,
    i18n::{Locale, t},
    ids::WorkflowId,
    problem::Failure,
};

use crate::{
    api::send_download,
    web::{
        client, languages, plain_page,
        posted::{self, Posted, Uploader},
    },
};

pub fn router() -> Router<Core> {
    Router::new()
        // Whatever follows the prefix, so that a damaged link is never passed on to the sign-in page.
        .route(&format!("{LINK_PREFIX}{{*token}}"), get(show_link).post(post_to_link))
        .route("/public/{id}", get(show_public_form).post(ask_for_link))
}

/// An error of these routes is always rendered as a page, and never as JSON.
fn or_error_page(locale: &Locale, result: Result<Response, Failure>) -> Response {
    result.unwrap_or_else(|failure| {
        let Failure { status, message, .. } = failure.localized(locale);
        let page = external::message_page(locale, None, &t!("page-cannot-be-shown"), &message.into());
        respond(locale, status, &page)
    })
}

fn respond(locale: &Locale, status: u16, Rendered { title, body, brand }: &Rendered) -> Response {
    let status = StatusCode::from_u16(status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
    let policy = "default-src 'none'; style-src 'self'; img-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'";
    (status, [(header::CONTENT_SECURITY_POLICY, policy)], plain_page::document(locale, title, body, brand.clone()))
        .into_response()
}

fn locale_of(core: &Core, parts: &Parts) -> Locale {
    core.locale(languages::accepted_tag(&parts.headers), None)
}

async fn visitor(core: &Core, parts: &Parts) -> Result<Visitor, Error> {
    // Mail programs take the sentence's full stop or bracket for a part of the link.
    let token = parts
        .uri
        .path()
        .trim_start_matches(LINK_PREFIX)
        .trim_end_matches(|letter: char| !letter.is_ascii_alphanumeric());
    Visitor::admit(core, token, languages::accepted_tag(&parts.headers)).await
}

async fn show_link(State(core): State<Core>, parts: Parts) -> Response {
    let locale = locale_of(&core, &parts);
    or_error_page(&locale, link_page(&core, &locale, &parts).await)
}

async fn link_page(core: &Core, locale: &Locale, parts: &Parts) -> Result<Response, Failure> {
    let page = page(core, &visitor(core, parts).await?).await?;
    let status = if matches!(page.content, LinkContent::Closed { .. } | LinkContent::Expired) { 410 } else { 200 };
    Ok(respond(locale, status, &external::link_page(locale, page, None, None)))
}

async fn post_to_link(State(core): State<Core>, parts: Parts, body: Body) -> Response {
    let locale = locale_of(&core, &parts);
    or_error_page(&locale, act_on_link(core, &locale, parts, body).await)
}

async fn act_on_link(core: Core, locale: &Locale, parts: Parts, body: Body) -> Result<Response, Failure> {
    let mut holder = visitor(&core, &parts).await?;
    holder.note_language(&core).await?;
    let Posted { mut fields, problems } = posted::read(&parts, body, Uploader::Outsider(&core, &mut holder)).await?;
    let mut pass = fields.get(PASS).map(str::to_owned);
    pass.iter().for_each(|pass| holder.show_pass(pass));
    let acted = match problems.is_empty() {
        true if fields.edit_rows() => Err(Error::Refused(FailedPost::unfinished(Default::default()).failure)),
        true => external::act(&core, &holder, &fields, locale).await,
        false => Err(problems.into()),
    };
    if let Ok(Outcome::Unlocked(given)) = &acted {
        pass = Some(given.clone());
    }
    let mut holder = visitor(&core, &parts).await?;
    pass.iter().for_each(|pass| holder.show_pass(pass));
    let mut page = page(&core, &holder).await?;
    let (status, refused) = match acted {
        Ok(Outcome::Done(title, message)) => {
            return Ok(respond(locale, 200, &external::message_page(locale, Some(page.brand), &title, &message)));
        }
        Ok(Outcome::File(download)) => return Ok(send_download(download)),
        Ok(Outcome::CodeSent) => {
            page.content = LinkContent::Locked { code_sent: true };
            (200, None)
        }
        Ok(Outcome::Again | Outcome::Unlocked(_)) => (200, None),
        Err(error) => {
            let failure = Failure::from(error);
            // The page itself says why a link does not work.
            let is_explained = failure.status == 410 || matches!(page.content, LinkContent::Closed { .. });
            (if is_explained { 410 } else { failure.status }, (!is_explained).then_some(FailedPost { fields, failure }))
        }
    };
    Ok(respond(locale, status, &external::link_page(locale, page, pass, refused)))
}

type FormId = Result<Path<WorkflowId>, PathRejection>;

fn form_id(id: FormId) -> Result<WorkflowId, Error> {
    id.map(|id| id.0).map_err(|_| Error::not_found("form"))
}

async fn show_public_form(State(core): State<Core>, id: FormId, parts: Parts) -> Response {
    let locale = &locale_of(&core, &parts);
    let page = async {
        let offer = public_form::offer(&core, form_id(id)?, locale).await?;
        Ok(respond(locale, 200, &external::public_page(locale, offer, None)))
    };
    or_error_page(locale, page.await)
}

async fn ask_for_link(State(core): State<Core>, id: FormId, parts: Parts, body: Body) -> Response {
    let locale = locale_of(&core, &parts);
    or_error_page(&locale, send_link(core, &locale, id, parts, body).await)
}

async fn send_link(core: Core, locale: &Locale, id: FormId, parts: Parts, body: Body) -> Result<Response, Failure> {
    let id = form_id(id)?;
    let offer = public_form::offer(&core, id, locale).await?;
    let fields = posted::read(&parts, body, Uploader::Nobody).await?.fields;
    Ok(
        match public_form::ask_for_link(
            &core,
            id,
            fields.get(EMAIL).unwrap_or_default(),
            client::address(&core, &parts),
            &locale_of(&core, &parts),
        )
        .await
        {
            Ok(()) => {
                let message = t!("outside-link-sent");
                respond(
                    locale,
                    200,
                    &external::message_page(locale, Some(offer.brand), &t!("outside-check-mail"), &message),
                )
            }
            Err(error) => {
                let failure = Failure::from(error);
                respond(
                    locale,
                    failure.status,
                    &external::public_page(locale, offer, Some(FailedPost { fields, failure })),
                )
            }
        },
    )
}
