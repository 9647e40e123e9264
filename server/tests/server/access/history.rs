use serde_json::json;

use super::{add, approved_grant, in_days};
use crate::support::{id, story};

#[tokio::test]
async fn a_group_and_a_person_are_shown_as_of_any_date_and_compared() {
    story(async |app| {
        let (bo, maya, ada) =
            (app.person("Bo Lindqvist").await, app.person("Maya Chen").await, app.person("=Ada Abbot").await);
        app.group("lab", "Lab", &[]).await;
        let before = in_days(app, 0);
        app.wait("1d").await;
        let run =
            bo.submit(&app.publish(approved_grant("Lab pass", &[&maya], "lab")).await, json!({})).await.expect(201);
        maya.approve(&run).await.expect(200);
        app.wait("1d").await;
        let during = in_days(app, 0);
        app.wait("1d").await;
        app.admin.delete(&format!("/api/groups/lab/members/{}", bo.id)).await.expect(204);
        add(app, "lab", &ada, json!({ "reason": "Audit" })).await.expect(204);

        assert!(app.admin.list(&format!("/api/groups/lab/members?at={before}"), "id").await.is_empty());
        assert_eq!(app.admin.list(&format!("/api/groups/lab/members?at={during}"), "id").await, [bo.id.as_str()]);
        let access = app.admin.get(&format!("/api/users/{}/access?at={during}", bo.id)).await.expect(200);
        let grant = &access["items"][0]["grants"][0];
        assert_eq!((&grant["approvedBy"], &grant["number"]), (&json!(["Maya Chen"]), &run["number"]));
        assert!(grant["endedAt"].as_str().unwrap() > during.as_str());

        let compared = format!("?group=lab&since={during}");
        assert_eq!(app.admin.list(&format!("/api/access-history{compared}"), "change").await, ["gained", "lost"]);
        let export = app.admin.get(&format!("/api/access-history/export{compared}")).await;
        export.shows(200, "\"Maya Chen\"").shows(200, "\"Audit\"").shows(200, "\"'=Ada Abbot\"");
        app.admin.get("/api/groups/lab/members?at=yesterday").await.shows(400, "at");

        app.admin.delete(&format!("/api/groups/lab/members/{}", ada.id)).await.expect(204);
        app.group("temp", "Temp", &[&bo]).await;
        let with_temp = in_days(app, 0);
        app.wait("1d").await;
        app.admin.delete("/api/groups/temp").await.expect(204);
        assert_eq!(
            app.admin.list(&format!("/api/access-history?group=temp&at={with_temp}"), "userId").await,
            [bo.id.as_str()]
        );
    })
    .await;
}

#[tokio::test]
async fn the_audit_log_is_filtered_by_group_workflow_request_and_name() {
    story(async |app| {
        let (bo, ada) = (app.person("Bo Lindqvist").await, app.person("Ada Abbot").await);
        app.group("lab", "Lab", &[]).await;
        app.group("wiki", "Wiki", &[&ada]).await;
        let workflow = app.publish(approved_grant("Lab pass", &[], "lab")).await;
        let run = bo.submit(&workflow, json!({})).await.expect(201);
        app.work().await;
        for filter in
            ["group=lab".into(), format!("workflow={workflow}"), format!("runId={}", id(&run)), "name=lindq".to_owned()]
        {
            app.admin.get(&format!("/api/audit?{filter}")).await.shows(200, "Bo Lindqvist").hides("Ada Abbot");
        }
        app.admin.get("/api/audit?group=wiki").await.shows(200, "Ada Abbot").hides("Bo Lindqvist");
    })
    .await;
}
