//! The tools at `/mcp`. The official client is tried in `end2end`.

use serde_json::{Value, json};

use crate::support::{Client, id, story};

impl Client {
    pub async fn rpc(&self, method: &str, params: Value) -> Value {
        let message = json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params });
        self.with("accept", "application/json, text/event-stream").post("/mcp", message).await.expect(200)["result"]
            .take()
    }

    pub async fn tools(&self) -> Vec<String> {
        let listed = self.rpc("tools/list", json!({})).await;
        listed["tools"].as_array().unwrap().iter().map(|tool| tool["name"].as_str().unwrap().to_owned()).collect()
    }

    pub async fn tool(&self, name: &str, arguments: Value) -> Value {
        self.rpc("tools/call", json!({ "name": name, "arguments": arguments })).await["structuredContent"].take()
    }
}

#[tokio::test]
async fn an_agents_token_submits_as_its_owner_and_does_nothing_else() {
    story(async |app| {
        let company = app.company().await;
        let other = app.asking(json!({ "approvers": ["role:admin"] })).await;
        let agent =
            app.admin.create("/api/agents", json!({ "name": "Helper", "allowedWorkflowIds": [company.finance] })).await;
        let assistant_of = async |owner: &Client| {
            let token = owner.post("/api/tokens", json!({ "name": "Assistant", "agentId": agent })).await.expect(201);
            app.anonymous().with_token(token["token"].as_str().unwrap())
        };
        let (hanas, mayas) = (assistant_of(&company.hana).await, assistant_of(&company.maya).await);
        assert_eq!(hanas.tools().await, ["finance_reports_access", "get_request", "find_people"]);

        let for_bo = json!({ "reason": "Audit", "onBehalfOfUserId": company.bo.id });
        let run = hanas.tool("finance_reports_access", for_bo.clone()).await;
        assert_eq!([&run["initiatorId"], &run["subjectId"]], [&company.hana.id, &company.bo.id]);
        assert_eq!(mayas.tool("finance_reports_access", for_bo).await["code"], "ON_BEHALF_OF_FORBIDDEN");
        let forged = json!({ "reason": "Audit", "submitter": company.bo.id });
        assert_eq!(hanas.tool("finance_reports_access", forged).await["status"], 400);

        assert_eq!(hanas.tool("submit_request", json!({ "workflowId": other })).await["status"], 404);
        assert_eq!(mayas.tool("get_request", json!({ "runId": id(&run) })).await["status"], 404);
        mayas.approve(&run).await.shows(403, "only at /mcp");
        app.admin.delete(&format!("/api/agents/{agent}")).await.expect(204);
        hanas.post("/mcp", json!({})).await.expect(401);
    })
    .await;
}

#[tokio::test]
async fn authors_tools_obey_the_same_permissions_and_allowlists() {
    story(async |app| {
        let company = app.company().await;
        assert_eq!(
            company.bo.tools().await,
            ["list_catalog", "get_request_form", "find_options", "submit_request", "get_request", "get_schema"]
        );
        assert_eq!(company.bo.tool("save_app", json!({ "settings": { "name": "Mine" } })).await["status"], 403);

        let broken = json!({ "name": "Broken", "steps": [{ "id": "a", "type": "aproval" }] });
        assert_eq!(app.admin.tool("validate_workflow", json!({ "definition": broken })).await["valid"], false);
        let desk = app.admin.tool("save_app", json!({ "settings": { "name": "Desk" } })).await;
        let page = app.admin.tool("save_page", json!({ "appId": id(&desk), "settings": { "name": "Home" } })).await;
        let component = json!({ "type": "request_form", "workflowId": company.finance });
        let adding = json!({ "appId": id(&desk), "pageId": id(&page), "component": component });
        assert_eq!(
            app.admin.tool("save_component", adding.clone()).await["errors"][0]["path"],
            "components[0].workflowId"
        );
        let allowing = json!({ "appId": id(&desk), "settings": { "allowedWorkflowIds": [company.finance] } });
        app.admin.tool("save_app", allowing).await;
        assert_eq!(app.admin.tool("save_component", adding).await["workflowId"], company.finance);
    })
    .await;
}

#[tokio::test]
async fn a_tool_keeps_its_name_whatever_happens_to_the_others() {
    story(async |app| {
        let named = |name: &str| json!({ "name": name, "steps": [{ "id": "end", "type": "end" }] });
        let (first, second) = (app.publish(named("Order!")).await, app.publish(named("Order?")).await);
        let agent =
            app.admin.create("/api/agents", json!({ "name": "Helper", "allowedWorkflowIds": [first, second] })).await;
        let token = app.admin.post("/api/tokens", json!({ "name": "Assistant", "agentId": agent })).await.expect(201);
        let assistant = app.anonymous().with_token(token["token"].as_str().unwrap());
        let seconds = format!("order_{}", &second[28..]);
        let mut tools = assistant.tools().await;
        tools.sort();
        assert_eq!(tools, ["get_request", "order", &seconds]);

        app.admin.json(reqwest::Method::PUT, &format!("/api/workflows/{second}"), &named("Renamed")).await.expect(200);
        let changed = app.admin.patch(&format!("/api/agents/{agent}"), json!({ "allowedWorkflowIds": [second] })).await;
        assert_eq!(changed.expect(200)["allowedWorkflows"][0]["toolName"], seconds);
        assert_eq!(assistant.tools().await, [&seconds, "get_request"]);
    })
    .await;
}
