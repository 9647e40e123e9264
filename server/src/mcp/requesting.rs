//! MCP tools for submitting requests with a person's own token. No tool can approve, which is left to people.

use countersign_core::{catalog, lists, runs};
use countersign_domain::{
    Values,
    catalog::CatalogFilter,
    ids::{RunId, UserId, WorkflowId},
    lists::OptionSearch,
    paging::Paging,
    portals::{Entry, tools::input_schema},
    runs::views::Submission,
    workflows::views::FormSource,
};

use super::tool::tools;

tools! {
    core, actor;
    /// Lists what may be requested, the best matches first.
    WorkflowStart list_catalog(
        q = "query" "string": Option<String>,
        topic = "topic" "string": Option<String>,
        cursor = "cursor" "string": Option<String>
    ) => catalog::search(core, actor, &CatalogFilter { q, topic }, &Paging { limit: None, cursor }).await?;
    /// Gives a JSON Schema of a request's variables, and who will be asked.
    WorkflowStart get_request_form(id = "workflowId" "string": WorkflowId) => {
        let form = catalog::form(core, actor, Entry::Catalog(id), None).await?;
        serde_json::json!({ "name": form.item.name, "schema": input_schema(&form), "outlook": form.forecast })
    };
    /// Finds the other people for whom a request may be submitted.
    SubmitOnBehalfOf find_people(id = "workflowId" "string": WorkflowId, query = "query" "string": String) =>
        catalog::targets(core, actor, Entry::Catalog(id), &query, &Paging::default()).await?;
    /// Finds the options of a field that takes them from a list or a connector. `variables` are the answers so far.
    WorkflowStart find_options(
        id = "workflowId" "string": WorkflowId,
        field = "field" "string": String,
        query = "query" "string": Option<String>,
        variables = "variables" "object": Option<Values>
    ) => {
        let search = OptionSearch { field, query: query.unwrap_or_default(), variables: variables.unwrap_or_default() };
        let options = lists::search_options(core, actor, &FormSource::Request(Entry::Catalog(id), None), &search).await?;
        serde_json::json!({ "items": options })
    };
    /// Submits a request from the catalog. The submitter is the token's owner.
    WorkflowStart submit_request(
        id = "workflowId" "string": WorkflowId,
        variables = "variables" "object": Option<Values>,
        on_behalf_of_user_id = "onBehalfOfUserId" "string": Option<UserId>,
        requested_for_email = "requestedForEmail" "string": Option<String>,
        requested_for_name = "requestedForName" "string": Option<String>,
        key = "idempotencyKey" "string": Option<String>
    ) => {
        let variables = variables.unwrap_or_default();
        let submission = Submission { variables, on_behalf_of_user_id, requested_for_email, requested_for_name };
        runs::submit(core, actor, Entry::Catalog(id), &submission, key.as_deref()).await?
    };
    /// Says where a request is, and what has happened to it.
    WorkflowStart get_request(id = "runId" "string": RunId) => runs::get(core, actor, id).await?;
}
