use reqwest::{
    Method,
    header::{HeaderMap, HeaderName},
    redirect::Policy,
};
use serde_json::Value;

#[derive(Clone)]
pub struct Client {
    base: String,
    http: reqwest::Client,
    headers: HeaderMap,
}

pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub text: String,
}

impl Client {
    pub fn new(base: &str) -> Self {
        countersign_core::infra::outbound::install_crypto_provider();
        let http = reqwest::Client::builder().no_proxy().tls_certs_only([]).redirect(Policy::none()).build().unwrap();
        Self { base: base.trim_end_matches('/').to_owned(), http, headers: HeaderMap::new() }
    }

    pub fn with(&self, name: &'static str, value: &str) -> Self {
        let mut client = self.clone();
        client.headers.insert(HeaderName::from_static(name), value.parse().unwrap());
        client
    }

    pub fn with_token(&self, token: &str) -> Self {
        self.with("authorization", &format!("Bearer {token}"))
    }

    pub async fn send(&self, method: Method, path: &str, body: impl Into<reqwest::Body>) -> Reply {
        let url = format!("{}{}", self.base, path.trim_start_matches(&self.base));
        let response = self.http.request(method, url).headers(self.headers.clone()).body(body).send().await.unwrap();
        Reply {
            status: response.status().as_u16(),
            headers: response.headers().clone(),
            text: response.text().await.unwrap(),
        }
    }

    pub async fn json(&self, method: Method, path: &str, body: &Value) -> Reply {
        self.with("content-type", "application/json").send(method, path, body.to_string()).await
    }

    pub async fn get(&self, path: &str) -> Reply {
        self.send(Method::GET, path, "").await
    }

    pub async fn delete(&self, path: &str) -> Reply {
        self.send(Method::DELETE, path, "").await
    }

    pub async fn put(&self, path: &str) -> Reply {
        self.send(Method::PUT, path, "").await
    }

    pub async fn post(&self, path: &str, body: Value) -> Reply {
        self.json(Method::POST, path, &body).await
    }

    pub async fn patch(&self, path: &str, body: Value) -> Reply {
        self.json(Method::PATCH, path, &body).await
    }

    pub async fn post_form(&self, path: &str, fields: &[(&str, &str)]) -> Reply {
        let body = url::form_urlencoded::Serializer::new(String::new()).extend_pairs(fields).finish();
        self.with("content-type", "application/x-www-form-urlencoded").send(Method::POST, path, body).await
    }

    /// One attribute of each item of a list.
    pub async fn list(&self, path: &str, attribute: &str) -> Vec<String> {
        let page = self.get(path).await.expect(200);
        page["items"].as_array().unwrap().iter().map(|item| item[attribute].as_str().unwrap().to_owned()).collect()
    }
}

impl Reply {
    /// The body, or null if it is not JSON.
    #[track_caller]
    pub fn expect(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{}", self.text);
        serde_json::from_str(&self.text).unwrap_or_default()
    }

    /// The message.
    #[track_caller]
    pub fn refused(&self, status: u16, code: &str) -> String {
        let failure = self.expect(status);
        assert_eq!(failure["code"], code, "{}", self.text);
        failure["message"].as_str().unwrap().to_owned()
    }

    /// Each problem of a 400, as `path: message`.
    #[track_caller]
    pub fn problems(&self) -> Vec<String> {
        let line = |problem: &Value| {
            format!("{}: {}", problem["path"].as_str().unwrap(), problem["message"].as_str().unwrap())
        };
        self.expect(400)["errors"].as_array().unwrap().iter().map(line).collect()
    }

    #[track_caller]
    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).unwrap_or_else(|| panic!("no {name} in {} {}", self.status, self.text)).to_str().unwrap()
    }

    /// `name=value`.
    pub fn cookie(&self) -> &str {
        self.header("set-cookie").split(';').next().unwrap()
    }
}
