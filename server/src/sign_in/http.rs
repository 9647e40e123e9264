//! The HTTP client for sign-in providers. `openidconnect`'s own would link a second version of `reqwest`.

use std::time::Duration;

use futures_util::future::BoxFuture;
use openidconnect::{AsyncHttpClient, HttpClientError, HttpRequest, HttpResponse};
use reqwest::{Client, redirect::Policy};
use url::Url;

const TIMEOUT: Duration = Duration::from_secs(10);

pub(super) struct HttpClient(Client);

impl HttpClient {
    pub fn for_issuer(issuer: &Url) -> reqwest::Result<Self> {
        countersign_core::infra::outbound::install_crypto_provider();
        let builder = || {
            let builder = Client::builder().redirect(Policy::none()).timeout(TIMEOUT);
            if matches!(issuer.host_str(), Some("127.0.0.1" | "localhost")) { builder.no_proxy() } else { builder }
        };
        // Building fails on a machine that has no root certificates, which a provider on plain HTTP does not need.
        let without_roots =
            |error| if issuer.scheme() == "http" { builder().tls_certs_only([]).build() } else { Err(error) };
        builder().build().or_else(without_roots).map(Self)
    }
}

impl<'c> AsyncHttpClient<'c> for HttpClient {
    type Error = HttpClientError<reqwest::Error>;
    type Future = BoxFuture<'c, Result<HttpResponse, Self::Error>>;

    fn call(&'c self, request: HttpRequest) -> Self::Future {
        Box::pin(async move {
            let answer = self.0.execute(request.try_into().map_err(Box::new)?).await.map_err(Box::new)?;
            let mut response = HttpResponse::default();
            (*response.status_mut(), *response.headers_mut()) = (answer.status(), answer.headers().clone());
            *response.body_mut() = answer.bytes().await.map_err(Box::new)?.into();
            Ok(response)
        })
    }
}
