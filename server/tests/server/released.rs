//! What a release stored opens in this one. The backups are under the demo's key, and are never made again.

use std::path::Path;

use countersign_core::audit::verifying::{Verdict, verify_as_operator};
use serde_json::{Value, json};

use crate::support::{Client, id, story_from};

/// As it was mailed before the backup was taken.
const VENDORS_LINK: &str = "/external/59ccca50aaffbf911328ab98810f54c19855762cb754c0e42484724d5a1e5c6c";

async fn run_of(client: &Client, workflow: &str) -> Value {
    let runs = client.get("/api/runs").await.expect(200);
    let run = runs["items"].as_array().unwrap().iter().find(|run| run["name"] == workflow);
    client.reload(run.unwrap_or_else(|| panic!("no {workflow} in {runs}"))).await.expect(200)
}

#[tokio::test]
async fn the_waiting_runs_of_0_1_are_finished_and_its_secrets_open() {
    story_from(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/files/released/0.1.backup"), async |app| {
        let person = async |name: &str| app.token_for(&format!("{name}@example.com"), None).await;
        let (bo, maya, felix, hana) =
            (person("bo").await, person("maya").await, person("felix").await, person("hana").await);

        let research = run_of(&bo, "Research data access").await;
        assert_eq!(app.admin.list("/api/runs?q=tide+tables", "id").await, [id(&research)]);
        let copies = format!("/api/runs/{}/copies", id(&research));
        let copy = bo.list(&copies, "id").await.pop().unwrap();
        bo.get(&format!("{copies}/{copy}")).await.shows(200, "Tide tables").shows(200, "Maya Chen approved<q>Fine</q>");
        assert_eq!(felix.approve(&research).await.expect(200)["status"], "completed");
        assert_eq!(app.members("research-data").await, ["Bo Lindqvist"]);

        let profile = format!("/api/users/{}/profile", research["variables"]["targetUser"]["id"].as_str().unwrap());
        assert_eq!(app.admin.get(&profile).await.expect(200)["phoneNumber"], "+46 555 0101");

        let travel = run_of(&bo, "Travel").await;
        app.admin.get(&format!("/api/runs/{}/pii", id(&travel))).await.shows(200, "N1234567");
        assert_eq!(maya.get(&format!("/api/files/{}", id(&travel["variables"]["quote"]))).await.text, "%PDF-1.7 quote");
        assert_eq!(felix.approve(&travel).await.expect(200)["status"], "waiting");
        app.wait("2d").await;
        assert_eq!(app.status(&travel).await, "completed");

        let sent_back = run_of(&bo, "Finance reports access").await;
        let again = hana.act(&sent_back, "resubmit", json!({ "variables": { "reason": "Budget" } })).await.expect(200);
        maya.approve(&again).await.expect(200);
        assert_eq!(app.members("finance-reports").await, ["Bo Lindqvist"]);

        app.press(VENDORS_LINK, "Approve", &[("answer.deliveryDate", "2031-05-04")]).await.expect(200);
        app.work().await;
        assert_eq!(app.admin.list("/api/runs", "status").await, ["completed"; 4]);
        let verdict = verify_as_operator(&app.database, Some(&app.core.settings().keys), None).await.unwrap();
        assert!(matches!(verdict, Verdict::Intact { unsealed: 0, .. }), "{verdict:?}");
    })
    .await;
}
