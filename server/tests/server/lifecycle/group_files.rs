//! Groups and their members, in spreadsheets.

use serde_json::json;

use super::texts;
use crate::support::story;

const IMPORT: &str = "/api/memberships/import";

#[tokio::test]
async fn a_file_is_previewed_imported_whole_or_not_at_all_and_its_export_changes_nothing() {
    story(async |app| {
        let company = app.company().await;
        let file = "Gruppe;Gruppenname;E-Mail;Rolle\nlab;=Lab;BO@example.com;\nlab;;maya@example.com;manager\n";
        let preview = app.upload(&format!("{IMPORT}?dryRun=true"), file).await.expect(200);
        assert_eq!(texts(&preview["changes"], "action"), ["create_group", "add_member", "add_manager"]);
        let problems = app.upload(IMPORT, format!("{file}lab;;nobody@example.com;\n")).await.problems();
        assert!(problems.len() == 1 && problems[0].starts_with("row 4: "), "{problems:?}");
        assert!(app.upload(IMPORT, "").await.problems()[0].contains("empty"));
        app.admin.get("/api/groups/lab").await.expect(404);

        assert_eq!(app.upload(IMPORT, file).await.expect(200), preview);
        assert_eq!(app.members("lab").await, ["Bo Lindqvist"]);
        app.set_profile(&company.hana, json!({ "location": "Oslo" })).await;
        app.admin.patch("/api/groups/lab", json!({ "rule": "person.profile.location == 'Oslo'" })).await.expect(200);
        let export = app.admin.get("/api/memberships/export").await;
        export.shows(200, r#""lab","'=Lab","hana@example.com","Hana Okafor","member","rule""#);
        let again = app.upload(IMPORT, export.text.clone()).await.expect(200);
        assert_eq!(again, json!({ "changes": [], "unchanged": 3, "skipped": 1 }));
    })
    .await;
}
