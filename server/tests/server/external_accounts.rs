//! Where an outside address and an account are one person.

use serde_json::json;

use crate::support::{id, self_service, story};

const VERA: &str = "vera@example.com";

#[tokio::test]
async fn a_link_is_closed_once_its_address_has_an_account_that_voted_or_left() {
    story(async |app| {
        let (bo, maya) = (app.person("Bo Lindqvist").await, app.person("Maya Chen").await);
        app.group("buyers", "Buyers", &[&maya]).await;
        let workflow =
            app.asking(json!({ "approvers": [format!("email:{VERA}"), "group:buyers"], "require": 2 })).await;
        let voted = bo.submit(&workflow, json!({})).await.expect(201);
        let first_link = app.link_for(VERA).await;
        bo.submit(&workflow, json!({})).await.expect(201);
        let second_link = app.link_for(VERA).await;

        let vera = app.person("Vera Voss").await;
        app.admin.put(&format!("/api/groups/buyers/members/{}", vera.id)).await.expect(204);
        vera.approve(&voted).await.expect(200);
        app.press(&first_link, "Approve", &[]).await.shows(410, "already taken part");
        app.open(&second_link).await.expect(200);
        app.change(&vera, json!({ "active": false })).await;
        app.press(&second_link, "Approve", &[]).await.shows(410, "deactivated");
        assert_eq!(app.admin.list("/api/runs", "status").await, ["waiting"; 2]);
    })
    .await;
}

#[tokio::test]
async fn a_second_account_with_a_tag_cannot_approve_for_the_first() {
    story(async |app| {
        let (bo, tagged, maya) =
            (app.person("Bo Lindqvist").await, app.person("Bo+admin Lindqvist").await, app.person("Maya Chen").await);
        let by_name = app.asking(json!({ "approvers": [format!("email:{}", tagged.email)] })).await;
        assert_eq!(bo.submit(&by_name, json!({})).await.expect(201)["status"], "blocked");
        app.group("buyers", "Buyers", &[&tagged, &maya]).await;
        let run = bo.submit(&app.asking(json!({ "approvers": ["group:buyers"] })).await, json!({})).await.expect(201);
        tagged.approve(&run).await.expect(403);
        maya.approve(&run).await.expect(200);
    })
    .await;
}

#[tokio::test]
async fn a_refused_request_keeps_no_address_and_an_erased_one_leaves_no_file_name() {
    story(async |app| {
        let hana = app.company().await.hana;
        let mut definition = self_service(
            "Pass",
            json!([{ "name": "photo", "type": "file", "required": true }]),
            json!([{ "id": "end", "type": "end" }]),
        );
        definition["onBehalfOf"] = "allowed".into();
        let path = format!("/api/request-catalog/{}/submit", app.publish(definition).await);
        hana.post(&path, json!({ "requestedForEmail": VERA })).await.shows(400, "variables.photo");
        assert!(!app.dump().await.contains(VERA));

        let file =
            hana.send(reqwest::Method::POST, &format!("/api/files?name=photo_{VERA}.txt"), "x").await.expect(201);
        hana.post(&path, json!({ "requestedForEmail": VERA, "variables": { "photo": file["id"] } })).await.expect(201);
        app.work().await;
        app.admin.post("/api/external-participants/erase", json!({ "email": VERA })).await.expect(200);
        assert!(!app.dump().await.contains(VERA));
    })
    .await;
}

#[tokio::test]
async fn a_task_does_not_wait_for_an_address_whose_account_is_deactivated() {
    story(async |app| {
        let (bo, maya) = (app.person("Bo Lindqvist").await, app.person("Maya Chen").await);
        let approvers = [format!("email:{VERA}")];
        let alone = app.asking(json!({ "approvers": approvers })).await;
        let covered = app.asking(json!({ "approvers": approvers, "fallback": ["user:maya@example.com"] })).await;
        let alone = bo.submit(&alone, json!({})).await.expect(201);
        let covered = bo.submit(&covered, json!({})).await.expect(201);
        let vera = app.person("Vera Voss").await;
        assert_eq!(app.status(&alone).await, "waiting");
        assert!(maya.inbox().await.is_empty());

        app.change(&vera, json!({ "active": false })).await;
        assert_eq!(app.status(&alone).await, "blocked");
        assert_eq!(maya.inbox().await, [id(&covered)]);
        app.change(&vera, json!({ "active": true })).await;
        assert_eq!(app.status(&alone).await, "waiting");
    })
    .await;
}
