//! The routes for people who have no account: their links, and public forms. No cookie is read or set here.

use axum::{
    Router,
    body::Body,
    extract::{Path, State, rejection::PathRejection},
    http::{StatusCode, Uri, header, request::Parts},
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
use countersign_domain::{external::views::LinkContent, ids::WorkflowId, problem::Failure};

use crate::{
    api::send_download,
    web::{
        client, plain_page,
        posted::{self, Posted, Uploader},
    },
};

pub fn router() -> Router<Core> {
    Router::new()
        // Whatever follows the prefix, so that a damaged link is never passed on to the sign-in page.
        .route(&format!("{LINK_PREFIX}{{*token}}"), get(show_link).post(post_to_link))
        .route("/public/{id}", get(show_public_form).post(ask_for_link))
}

/// An error of these routes, which is always rendered as a page and never as JSON.
struct ErrorPage(Failure);

impl From<Error> for ErrorPage {
    fn from(error: Error) -> Self {
        Self(error.into())
    }
}

impl IntoResponse for ErrorPage {
    fn into_response(self) -> Response {
        respond(self.0.status, &external::message_page(None, "This cannot be shown", &self.0.message))
    }
}

fn respond(status: u16, Rendered { title, body, brand }: &Rendered) -> Response {
    let status = StatusCode::from_u16(status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
    let policy = "default-src 'none'; style-src 'self'; img-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'";
    (status, [(header::CONTENT_SECURITY_POLICY, policy)], plain_page::document(title, body, brand.clone()))
        .into_response()
}

async fn visitor(core: &Core, uri: &Uri) -> Result<Visitor, Error> {
    // Mail programs take the sentence's full stop or bracket for a part of the link.
    let token =
        uri.path().trim_start_matches(LINK_PREFIX).trim_end_matches(|letter: char| !letter.is_ascii_alphanumeric());
    Visitor::admit(core, token).await
}

async fn show_link(State(core): State<Core>, uri: Uri) -> Result<Response, ErrorPage> {
    let page = page(&core, &visitor(&core, &uri).await?).await?;
    let status = if matches!(page.content, LinkContent::Closed { .. } | LinkContent::Expired) { 410 } else { 200 };
    Ok(respond(status, &external::link_page(page, None, None)))
}

async fn post_to_link(State(core): State<Core>, parts: Parts, body: Body) -> Result<Response, ErrorPage> {
    let mut holder = visitor(&core, &parts.uri).await?;
    let Posted { fields, problems } =
        posted::read(&parts, body, Uploader::Outsider(&core, &mut holder)).await.map_err(ErrorPage)?;
    let mut pass = fields.get(PASS).map(str::to_owned);
    pass.iter().for_each(|pass| holder.show_pass(pass));
    let acted = if problems.is_empty() { external::act(&core, &holder, &fields).await } else { Err(problems.into()) };
    if let Ok(Outcome::Unlocked(given)) = &acted {
        pass = Some(given.clone());
    }
    let mut holder = visitor(&core, &parts.uri).await?;
    pass.iter().for_each(|pass| holder.show_pass(pass));
    let mut page = page(&core, &holder).await?;
    let (status, refused) = match acted {
        Ok(Outcome::Done(title, message)) => {
            return Ok(respond(200, &external::message_page(Some(page.brand), title, message)));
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
    Ok(respond(status, &external::link_page(page, pass, refused)))
}

type FormId = Result<Path<WorkflowId>, PathRejection>;

fn form_id(id: FormId) -> Result<WorkflowId, Error> {
    id.map(|id| id.0).map_err(|_| Error::not_found("form"))
}

async fn show_public_form(State(core): State<Core>, id: FormId) -> Result<Response, ErrorPage> {
    Ok(respond(200, &external::public_page(public_form::offer(&core, form_id(id)?).await?, None)))
}

async fn ask_for_link(State(core): State<Core>, id: FormId, parts: Parts, body: Body) -> Result<Response, ErrorPage> {
    let id = form_id(id)?;
    let offer = public_form::offer(&core, id).await?;
    let fields = posted::read(&parts, body, Uploader::Nobody).await.map_err(ErrorPage)?.fields;
    Ok(
        match public_form::ask_for_link(
            &core,
            id,
            fields.get(EMAIL).unwrap_or_default(),
            client::address(&core, &parts),
        )
        .await
        {
            Ok(()) => {
                let message = "We have sent you a link to the form. If nothing arrives in a few minutes, look in your spam folder.";
                respond(200, &external::message_page(Some(offer.brand), "Check your e-mail", message))
            }
            Err(error) => {
                let failure = Failure::from(error);
                respond(failure.status, &external::public_page(offer, Some(FailedPost { fields, failure })))
            }
        },
    )
}
