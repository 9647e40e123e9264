//! What every server function shares: its error type, and its way to the services.

mod client;
mod decoding;

pub use client::{BACKGROUND_HEADER, BUILD_HEADER, JsonCall, in_background, is_online, page_build, post_form};
use countersign_domain::problem::{ErrorCode, Failure, Problem};
pub use decoding::decode;
use leptos::server_fn::{
    codec::JsonEncoding,
    error::{FromServerFnError, ServerFnErrorErr},
};
use serde::{Deserialize, Serialize};

use crate::language::{locale, t};

/// A server function's error, with the same body as the REST API's.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CallError(pub Failure);

impl CallError {
    /// Only the text reaches the browser, so it must be in the reader's language by then.
    fn localized(failure: Failure) -> Self {
        Self(failure.localized(&locale()))
    }

    pub fn invalid(problems: Vec<Problem>) -> Self {
        Self::localized(Failure::invalid(problems))
    }

    /// Each problem, or else the one message.
    pub fn messages(self) -> Vec<String> {
        if self.0.errors.is_empty() {
            vec![self.0.message]
        } else {
            self.0.errors.iter().map(ToString::to_string).collect()
        }
    }

    /// Pages of every earlier build show this message as it is, so it assumes nothing about what they keep.
    pub fn updated() -> Self {
        let message = t!("page-updated");
        Self::localized(Failure::new(409, ErrorCode::Updated, message))
    }

    pub(crate) fn unreachable() -> Self {
        Self::localized(Failure::new(503, ErrorCode::Unreachable, t!("page-unreachable")))
    }

    pub fn not_found() -> Self {
        Self::localized(Failure::new(404, ErrorCode::NotFound, t!("page-no-such-page")))
    }
}

impl std::fmt::Display for CallError {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(formatter)
    }
}

impl FromServerFnError for CallError {
    type Encoder = JsonEncoding;

    fn from_server_fn_error(error: ServerFnErrorErr) -> Self {
        let refused = match error {
            ServerFnErrorErr::Args(_) | ServerFnErrorErr::MissingArg(_) | ServerFnErrorErr::Deserialization(_)
                if client::builds_differ() =>
            {
                Self::updated()
            }
            ServerFnErrorErr::Args(cause)
            | ServerFnErrorErr::MissingArg(cause)
            | ServerFnErrorErr::Deserialization(cause) => Self::invalid(vec![Problem::new("", cause)]),
            _ => Self::unreachable(),
        };
        set_status(&refused.0);
        refused
    }
}

/// Without this, Leptos answers a failed page with 200 and a failed server function with 500.
#[cfg_attr(not(feature = "ssr"), expect(unused_variables))]
pub fn set_status(failure: &Failure) {
    #[cfg(feature = "ssr")]
    if let (Some(response), Ok(status)) =
        (leptos::prelude::use_context::<leptos_axum::ResponseOptions>(), failure.status.try_into())
    {
        response.set_status(status);
    }
}

#[cfg(feature = "ssr")]
pub use server::{Caller, MAX_PAGE, serve, whole_list};

#[cfg(feature = "ssr")]
mod server {
    use countersign_core::{Actor, Core, Error};
    use countersign_domain::{
        i18n::Locale,
        paging::{Page, Paging},
    };
    use leptos::prelude::use_context;

    use super::{CallError, set_status};

    /// The paging for lists that are short by nature, which a page shows whole.
    pub const MAX_PAGE: Paging = Paging { limit: Some(Paging::MAX_LIMIT), cursor: None };

    /// Reads every page of a list that administrators make by hand, and that must not be cut short.
    pub async fn whole_list<T, Listed>(list: impl Fn(Paging) -> Listed) -> countersign_core::Result<Vec<T>>
    where
        Listed: Future<Output = countersign_core::Result<Page<T>>>,
    {
        let Page { mut items, mut next_cursor } = list(MAX_PAGE).await?;
        while next_cursor.is_some() {
            let page = list(Paging { cursor: next_cursor, ..MAX_PAGE }).await?;
            items.extend(page.items);
            next_cursor = page.next_cursor;
        }
        Ok(items)
    }

    /// Who is calling. The server puts this in the reactive context of every page and server function.
    #[derive(Clone)]
    pub struct Caller {
        pub core: Core,
        pub actor: Option<Actor>,
        /// What this page or call is answered in.
        pub locale: Locale,
        /// Whether the reader gets English on every page, and not only on those that are never translated.
        pub reads_english: bool,
        pub server_build: &'static str,
        /// Whether the request named a build other than the server's. A program that names none is never outdated.
        pub is_outdated: bool,
    }

    /// Runs a service for the signed-in caller. The service authorizes: during server-side rendering
    /// a server function is called directly, so no HTTP middleware could.
    pub async fn serve<T, Work>(service: impl FnOnce(Core, Actor) -> Work) -> Result<T, CallError>
    where
        Work: Future<Output = countersign_core::Result<T>>,
    {
        let result = match use_context::<Caller>() {
            Some(Caller { core, actor: Some(actor), .. }) => service(core, actor).await,
            _ => Err(Error::not_signed_in()),
        };
        result.map_err(|error| CallError::localized(error.into())).inspect_err(|refused| set_status(&refused.0))
    }
}
