//! An agent's tools: one for each of its workflows.

use countersign_core::{
    Core, Result,
    portals::agents::{AgentCaller, OWN_TOOLS},
};
use countersign_domain::{Values, portals::tools::input_schema};
use rmcp::model::Tool;
use serde_json::{Value, json};

use super::tool::{object_of, take, tool};

const GET_REQUEST: &str = OWN_TOOLS[0];
const FIND_PEOPLE: &str = OWN_TOOLS[1];

pub async fn list(core: &Core, assistant: &AgentCaller) -> Result<Vec<Tool>> {
    let forms = assistant.forms(core).await?;
    let submitting = forms.iter().map(|(name, form)| {
        let description = format!(
            "Submits the request \"{}\". {}",
            form.item.name,
            form.item.description.as_deref().unwrap_or_default()
        );
        tool(name, description.trim(), input_schema(form))
    });
    let status = tool(
        GET_REQUEST,
        "Says where a request is, and what has happened to it.",
        object_of(&[("runId", true, "string")]),
    );
    let people = forms.iter().any(|(_, form)| form.item.for_others).then(|| {
        let arguments = object_of(&[("tool", true, "string"), ("query", true, "string")]);
        tool(FIND_PEOPLE, "Finds, by name or address, the other people for whom the named tool may be used.", arguments)
    });
    Ok(submitting.chain([status]).chain(people).collect())
}

pub async fn call(core: &Core, assistant: &AgentCaller, name: &str, mut arguments: Values) -> Result<Value> {
    Ok(match name {
        GET_REQUEST => json!(assistant.request(core, take(&mut arguments, "runId")?).await?),
        FIND_PEOPLE => {
            let (tool, query): (String, String) = (take(&mut arguments, "tool")?, take(&mut arguments, "query")?);
            json!(assistant.find_people(core, &tool, &query).await?)
        }
        _ => json!(assistant.submit(core, name, arguments).await?),
    })
}
