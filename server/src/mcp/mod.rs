//! The Model Context Protocol at `/mcp`. It keeps no sessions, so any replica can answer any call.

mod agent;
mod authoring;
mod requesting;
mod tool;

use std::sync::Arc;

use axum::{
    body::Body,
    extract::{Request, State},
    http::request::Parts,
    response::{IntoResponse, Response},
};
use countersign_core::{
    Actor, Core, Error, Result,
    people::{sessions::RequestOrigin, tokens},
    portals::agents::AgentCaller,
};
use countersign_domain::problem::Failure;
use rmcp::{
    ErrorData, RoleServer, ServerHandler,
    model::{
        CallToolRequestParams, CallToolResponse, CallToolResult, Implementation, ListToolsResult,
        PaginatedRequestParams, ServerCapabilities, ServerConfig,
    },
    service::RequestContext,
    transport::streamable_http_server::{
        StreamableHttpServerConfig, StreamableHttpService, session::never::NeverSessionManager,
    },
};
use serde_json::json;

use crate::{
    api::{ApiError, RawBody},
    web::caller::{bearer_token, identify},
};

const INSTRUCTIONS: &str = "Countersign handles requests and approvals. You act as the owner of the token. Before you write a workflow or an app, call get_schema.";

#[derive(Clone)]
enum Client {
    Person(Box<Actor>),
    Agent(Box<AgentCaller>),
}

#[derive(Clone)]
struct Server {
    core: Core,
    client: Client,
}

pub(crate) async fn serve(
    State(core): State<Core>,
    parts: Parts,
    RawBody(body): RawBody,
) -> Result<Response, ApiError> {
    let server = Server { client: authenticate(&core, &parts).await?, core };
    // The Host check against DNS rebinding is not needed, because only a request with a bearer token gets this far.
    let config = StreamableHttpServerConfig::default()
        .with_legacy_session_mode(false)
        .with_json_response(true)
        .disable_allowed_hosts();
    let service =
        StreamableHttpService::new(move || Ok(server.clone()), Arc::new(NeverSessionManager::default()), config);
    Ok(service.handle(Request::from_parts(parts, Body::from(body))).await.into_response())
}

async fn authenticate(core: &Core, parts: &Parts) -> Result<Client, Error> {
    let token = bearer_token(&parts.headers).ok_or_else(Error::not_signed_in)?;
    if token.starts_with(tokens::PREFIX)
        && let Some(assistant) = AgentCaller::authenticate(core, token).await?
    {
        return Ok(Client::Agent(Box::new(assistant)));
    }
    Ok(Client::Person(Box::new(identify(core, parts, RequestOrigin::Person).await?.ok_or_else(Error::not_signed_in)?)))
}

impl ServerHandler for Server {
    fn get_info(&self) -> ServerConfig {
        let instructions = match &self.client {
            Client::Person(_) => INSTRUCTIONS.to_owned(),
            Client::Agent(assistant) => assistant.instructions(),
        };
        ServerConfig::new(ServerCapabilities::builder().enable_tools().build())
            .with_server_info(Implementation::new("countersign", env!("CARGO_PKG_VERSION")))
            .with_instructions(instructions)
    }

    async fn list_tools(
        &self,
        _: Option<PaginatedRequestParams>,
        _: RequestContext<RoleServer>,
    ) -> Result<ListToolsResult, ErrorData> {
        let tools = match &self.client {
            Client::Person(actor) => Ok([requesting::list(actor), authoring::list(actor)].concat()),
            Client::Agent(assistant) => agent::list(&self.core, assistant).await,
        };
        tools
            .map(ListToolsResult::with_all_items)
            .map_err(|error| ErrorData::internal_error(Failure::from(error).message, None))
    }

    /// Calls a tool. A failure is returned as a result, not a protocol error, so that the assistant can read it and
    /// retry.
    async fn call_tool(
        &self,
        request: CallToolRequestParams,
        _: RequestContext<RoleServer>,
    ) -> Result<CallToolResponse, ErrorData> {
        let (core, name, arguments) = (&self.core, &*request.name, request.arguments.unwrap_or_default());
        let result = match &self.client {
            Client::Agent(assistant) => agent::call(core, assistant, name, arguments).await,
            Client::Person(actor) if requesting::NAMES.contains(&name) => {
                requesting::call(core, actor, name, arguments).await
            }
            Client::Person(actor) => authoring::call(core, actor, name, arguments).await,
        };
        Ok(result
            .map_or_else(
                |error| CallToolResult::structured_error(json!(Failure::from(error))),
                CallToolResult::structured,
            )
            .into())
    }
}
