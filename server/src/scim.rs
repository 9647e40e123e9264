//! The HTTP layer of SCIM 2.0. The protocol's logic is in `countersign_core::scim`.

use axum::{
    Router,
    extract::{FromRequest, FromRequestParts, Request, State},
    http::{Method, StatusCode, header},
    response::{IntoResponse, Response},
};
use countersign_core::{
    Actor, Core, Error, Result,
    scim::{ListResponse, Search, Selection, Write, discovery, groups, lower_keys, refusal, users},
};
use countersign_domain::{
    forms::as_input,
    problem::{ErrorCode, Failure},
};
use serde_json::{Map, Value, json};
use uuid::Uuid;

use crate::{api::RawBody, web::caller::SignedIn};

const MEDIA_TYPE: [(header::HeaderName, &str); 1] = [(header::CONTENT_TYPE, "application/scim+json")];

pub(crate) fn router() -> Router<Core> {
    Router::new().fallback(async |State(core): State<Core>, request: Request| {
        answer(&core, request).await.unwrap_or_else(|error| failed(error.into()))
    })
}

#[derive(Clone, Copy)]
enum Kind {
    Users,
    Groups,
}

/// Calls the function of this name in `users` or in `groups`, depending on the kind of resource.
macro_rules! of_kind {
    ($kind:expr, $function:ident($($argument:expr),*)) => {
        match $kind {
            Kind::Users => users::$function($($argument),*).await,
            Kind::Groups => groups::$function($($argument),*).await,
        }
    };
}

async fn answer(core: &Core, request: Request) -> Result<Response> {
    let (mut parts, body) = request.into_parts();
    let SignedIn(actor) =
        SignedIn::from_request_parts(&mut parts, core).await.map_err(|error| Error::Refused(error.0))?;
    let RawBody(bytes) = RawBody::from_request(Request::from_parts(parts.clone(), body), core)
        .await
        .map_err(|error| Error::Refused(error.0))?;
    let document = || match serde_json::from_slice(bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(&bytes)) {
        Ok(object @ Value::Object(_)) => Ok(lower_keys(object)),
        Ok(_) => Err(refusal(ErrorCode::ScimInvalidSyntax, "The body must be a JSON object.")),
        Err(error) => Err(refusal(ErrorCode::ScimInvalidSyntax, format!("The body is not valid JSON: {error}."))),
    };
    let query = url::form_urlencoded::parse(parts.uri.query().unwrap_or_default().as_bytes());
    let query = Value::Object(query.map(|(name, value)| (name.to_lowercase(), value.into())).collect::<Map<_, _>>());
    let path = percent_encoding::percent_decode_str(parts.uri.path()).decode_utf8_lossy();
    let (endpoint, rest) = path
        .trim_matches('/')
        .split_once('/')
        .map_or((path.trim_matches('/'), None), |(first, rest)| (first, Some(rest)));
    let kind = match endpoint.to_lowercase().as_str() {
        "users" => Kind::Users,
        "groups" => Kind::Groups,
        ".search" if parts.method == Method::POST => {
            return search(core, &actor, &[Kind::Users, Kind::Groups], &document()?).await;
        }
        other => return describe(core, &parts.method, other, rest),
    };
    let selection = &selection(&query);
    let id = || rest.and_then(|id| id.parse::<Uuid>().ok()).ok_or_else(not_found);
    Ok(match (parts.method.as_str(), rest) {
        ("GET", None) => search(core, &actor, &[kind], &query).await?,
        ("POST", Some(".search")) => search(core, &actor, &[kind], &document()?).await?,
        ("POST", None) => {
            let created = of_kind!(kind, create(core, &actor, &document()?, selection))?;
            let location = format!("{}scim/v2/{endpoint}/{}", core.settings().public_url, as_input(&created["id"]));
            (StatusCode::CREATED, [(header::LOCATION, location)], respond(created)).into_response()
        }
        ("GET", Some(_)) => respond(of_kind!(kind, get(core, &actor, id()?, selection))?),
        ("PUT", Some(_)) => {
            respond(of_kind!(kind, update(core, &actor, id()?, Write::Replace(document()?), selection))?)
        }
        ("PATCH", Some(_)) => {
            respond(of_kind!(kind, update(core, &actor, id()?, Write::Patch(document()?), selection))?)
        }
        ("DELETE", Some(_)) => {
            of_kind!(kind, delete(core, &actor, id()?)).map(|()| StatusCode::NO_CONTENT.into_response())?
        }
        _ => return Err(wrong_method()),
    })
}

fn describe(core: &Core, method: &Method, endpoint: &str, id: Option<&str>) -> Result<Response> {
    let all = match endpoint {
        "serviceproviderconfig" => vec![discovery::configuration(core)],
        "resourcetypes" => discovery::resource_types(core),
        "schemas" => discovery::schemas(core),
        _ => return Err(not_found()),
    };
    let found = match id {
        _ if method != Method::GET => return Err(wrong_method()),
        Some(id) => all.into_iter().find(|resource| resource["id"] == id),
        None if endpoint == "serviceproviderconfig" => all.into_iter().next(),
        None => Some(ListResponse::all(all).into_response()),
    };
    found.map(respond).ok_or_else(not_found)
}

/// Answers a search, given as query parameters or as a SearchRequest. Several kinds of resource are paged as one list.
async fn search(core: &Core, actor: &Actor, kinds: &[Kind], asked: &Value) -> Result<Response> {
    let number = |name: &str| {
        asked
            .get(name)
            .filter(|value| !value.is_null())
            .map(|value| as_input(value).parse::<i64>())
            .transpose()
            .map_err(|_| refusal(ErrorCode::ScimInvalidValue, format!("{name} must be a whole number.")))
    };
    let mut search = Search {
        filter: asked["filter"].as_str().map(str::to_owned),
        start_index: number("startindex")?,
        count: number("count")?,
    };
    let (selection, mut all) = (selection(asked), None::<ListResponse>);
    for kind in kinds {
        let found = of_kind!(kind, search(core, actor, &search, &selection))?;
        search.start_index = Some(found.offset.saturating_sub(found.total) as i64 + 1);
        search.count = Some(search.limit().saturating_sub(found.resources.len()) as i64);
        all = Some(match all {
            Some(first) => ListResponse {
                resources: [first.resources, found.resources].concat(),
                total: first.total + found.total,
                offset: first.offset,
            },
            None => found,
        });
    }
    all.map(|found| respond(found.into_response())).ok_or_else(not_found)
}

fn selection(asked: &Value) -> Selection {
    let names = |key: &str| match &asked[key] {
        Value::Array(names) => names.iter().map(as_input).collect::<Vec<_>>().join(","),
        other => as_input(other),
    };
    Selection::new(&names("attributes"), &names("excludedattributes"))
}

fn respond(resource: Value) -> Response {
    (MEDIA_TYPE, resource.to_string()).into_response()
}

fn not_found() -> Error {
    Error::Refused(Failure::new(404, ErrorCode::NotFound, "There is no such resource."))
}

fn wrong_method() -> Error {
    Error::Refused(Failure::new(405, ErrorCode::MethodNotAllowed, "This endpoint does not take that method."))
}

pub(crate) fn failed(failure: Failure) -> Response {
    let mut body = json!({ "schemas": ["urn:ietf:params:scim:api:messages:2.0:Error"], "status": failure.status.to_string(), "detail": failure.message });
    match failure.status {
        400 if failure.code.is_scim_type() => body["scimType"] = failure.code.as_str().into(),
        400 => body["scimType"] = "invalidValue".into(),
        409 if failure.code.is_duplicate() => body["scimType"] = "uniqueness".into(),
        _ => {}
    }
    let challenge = (failure.status == 401).then_some([(header::WWW_AUTHENTICATE, "Bearer")]);
    (StatusCode::from_u16(failure.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR), challenge, respond(body))
        .into_response()
}
