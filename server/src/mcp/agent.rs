//! An agent's tools: one for each of its workflows.

use countersign_core::{
    Core, Result,
    portals::agents::{AgentCaller, OWN_TOOLS},
};
use countersign_domain::{Values, lists::OptionSearch, portals::tools::input_schema};
use rmcp::model::Tool;
use serde_json::{Value, json};

use super::tool::{object_of, take, tool};

const GET_REQUEST: &str = OWN_TOOLS[0];
const FIND_PEOPLE: &str = OWN_TOOLS[1];
const FIND_OPTIONS: &str = OWN_TOOLS[2];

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
    let mut fields = forms.iter().flat_map(|(_, form)| &form.form.variables);
    let options = fields.any(|field| field.has(|part| part.kind.options_from().is_some())).then(|| {
        let arguments = [
            ("tool", true, "string"),
            ("field", true, "string"),
            ("query", false, "string"),
            ("variables", false, "object"),
        ];
        tool(
            FIND_OPTIONS,
            "Finds the options of a field of the named tool, given the answers so far.",
            object_of(&arguments),
        )
    });
    Ok(submitting.chain([status]).chain(people).chain(options).collect())
}

pub async fn call(core: &Core, assistant: &AgentCaller, name: &str, mut arguments: Values) -> Result<Value> {
    Ok(match name {
        GET_REQUEST => json!(assistant.request(core, take(&mut arguments, "runId")?).await?),
        FIND_PEOPLE => {
            let (tool, query): (String, String) = (take(&mut arguments, "tool")?, take(&mut arguments, "query")?);
            json!(assistant.find_people(core, &tool, &query).await?)
        }
        // A workflow may have had this name for its tool before there was this one.
        FIND_OPTIONS if arguments.contains_key("tool") && arguments.contains_key("field") => {
            let (tool, field): (String, String) = (take(&mut arguments, "tool")?, take(&mut arguments, "field")?);
            let (query, variables): (Option<String>, Option<Values>) =
                (take(&mut arguments, "query")?, take(&mut arguments, "variables")?);
            let search =
                OptionSearch { field, query: query.unwrap_or_default(), variables: variables.unwrap_or_default() };
            json!({ "items": assistant.find_options(core, &tool, &search).await? })
        }
        _ => json!(assistant.submit(core, name, arguments).await?),
    })
}
