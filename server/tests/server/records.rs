use countersign_domain::forms::MAX_FILE_BYTES;
use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{Client, Reply, approval, example, id, self_service, story, story_with};

async fn upload(client: &Client, name: &str, content: impl Into<reqwest::Body>) -> Reply {
    let name: String = url::form_urlencoded::byte_serialize(name.as_bytes()).collect();
    client.send(Method::POST, &format!("/api/files?name={name}"), content).await
}

async fn copies(client: &Client, run: &Value) -> Vec<String> {
    let (path, mut pages) = (format!("/api/runs/{}/copies", id(run)), Vec::new());
    for copy in client.list(&path, "id").await {
        let reply = client.get(&format!("{path}/{copy}")).await;
        reply.expect(200);
        pages.push(reply.text);
    }
    pages
}

#[tokio::test]
async fn each_state_leaves_a_copy_of_the_form_as_it_was() {
    story(async |app| {
        let company = app.company().await;
        app.group("research-data", "Research data", &[]).await;
        app.admin.put(&format!("/api/groups/research-data/managers/{}", company.felix.id)).await.expect(204);
        let answers = json!({ "reason": "<b>Tides</b>", "agreeToTerms": true });
        let run = company
            .hana
            .submit_for(&company.bo.id, &app.publish(example("research-data")).await, answers)
            .await
            .expect(201);
        let note = |text: &str| json!({ "decision": "approve", "comment": "Fine", "variables": { "notesForApprovers": text } });
        let second = company.maya.decide(&run, note("First thought")).await.expect(200);
        let done = company.felix.decide(&second, note("Second thought")).await.expect(200);
        assert_eq!(
            [&done["provenance"]["reason"]["displayName"], &done["provenance"]["notesForApprovers"]["stage"]],
            ["Hana Okafor", "dataOwner"]
        );

        let path = format!("/api/runs/{}/copies", id(&run));
        assert_eq!(company.bo.list(&path, "state").await, ["initiate", "supervisor", "dataOwner", "completed"]);
        let unstored = copies(&company.bo, &run).await;
        app.work().await;
        assert_eq!(company.bo.list(&path, "storedIn").await, ["database"; 4]);
        app.change(&company.maya, json!({ "displayName": "Maya Renamed" })).await;
        assert_eq!(copies(&company.maya, &run).await, unstored);
        let found = |text: &str| unstored.iter().map(|page| page.contains(text)).collect::<Vec<_>>();
        assert_eq!(found("&lt;b&gt;Tides&lt;/b&gt;"), [true; 4]);
        assert_eq!(found("First thought<span class=\"origin\">Maya Chen, at Supervisor"), [false, true, false, false]);
        assert_eq!(found("Felix Brandt approved<q>Fine</q>"), [false, false, true, true]);
        assert_eq!(found("Bo Lindqvist was added to Research data until"), [false, false, false, true]);
        assert_eq!(app.count("SELECT count(*) FROM form_copies WHERE position('Tides' IN snapshot) = 0").await, 4);

        let (stranger, copy) = (app.person("Sam Reed").await, &company.bo.list(&path, "id").await[0]);
        let own = stranger.submit(&company.finance, json!({ "reason": "x" })).await.expect(201);
        for path in [path.clone(), format!("{path}/{copy}"), format!("/api/runs/{}/copies/{copy}", id(&own))] {
            stranger.get(&path).await.refused(404, "NOT_FOUND");
        }
    })
    .await;
}

#[tokio::test]
async fn a_store_that_is_down_loses_no_copy_and_a_swapped_one_does_not_open() {
    let folder = tempfile::tempdir().unwrap();
    story_with(
        &[("COUNTERSIGN_STORAGE", "folder"), ("COUNTERSIGN_STORAGE_FOLDER", folder.path().to_str().unwrap())],
        async |app| {
            let (company, obstacle) = (app.company().await, folder.path().join("copies"));
            std::fs::write(&obstacle, "").unwrap();
            let fields = json!([{ "name": "passport", "type": "string", "pii": true }]);
            let run = company
                .bo
                .submit(
                    &app.publish(self_service("Travel", fields, json!([{ "id": "end", "type": "end" }]))).await,
                    json!({ "passport": "N1234567" }),
                )
                .await
                .expect(201);
            app.work().await;
            let pages = copies(&company.bo, &run).await;
            assert!(pages[0].contains("********") && !pages[0].contains("N1234567"));

            std::fs::remove_file(&obstacle).unwrap();
            app.wait("6m").await;
            let path = format!("/api/runs/{}/copies", id(&run));
            assert_eq!(company.bo.list(&path, "storedIn").await, ["folder"; 2]);
            assert_eq!(copies(&company.bo, &run).await, pages);
            let ids = company.bo.list(&path, "id").await;
            std::fs::copy(obstacle.join(id(&run)).join(&ids[0]), obstacle.join(id(&run)).join(&ids[1])).unwrap();
            company.bo.get(&format!("{path}/{}", ids[1])).await.refused(500, "INTERNAL");
        },
    )
    .await;
}

#[tokio::test]
async fn a_file_is_limited_encrypted_and_seen_only_with_its_run() {
    story(async |app| {
        let company = app.company().await;
        let fields =
            json!([{ "name": "quote", "type": "file", "required": true, "accept": [".pdf"], "maxBytes": 2048 }]);
        let workflow = app
            .publish(self_service(
                "Buy",
                fields,
                json!([approval("ask", json!({ "approvers": ["manager:targetUser"] }))]),
            ))
            .await;
        let bo = &company.bo;
        assert_eq!(
            upload(bo, "a.pdf", "<script>").await.problems(),
            [": Its name ends in .pdf, but it is not that type of file."]
        );
        upload(bo, "a.txt", "").await.refused(400, "INVALID");
        upload(bo, "a.txt", vec![0; MAX_FILE_BYTES as usize + 1]).await.refused(413, "TOO_LARGE");
        let refused = [
            (upload(bo, "a.html", "<script>").await, "Choose a file that ends in .pdf."),
            (upload(bo, "a.pdf", format!("%PDF-{}", " ".repeat(2048))).await, "Choose a file of at most 2 KB."),
            (upload(&company.felix, "a.pdf", "%PDF-").await, "There is no such file. Upload it again."),
        ];
        for (file, message) in &refused {
            assert_eq!(
                bo.submit(&workflow, json!({ "quote": file.expect(201)["id"] })).await.problems(),
                [format!("variables.quote: {message}")]
            );
        }

        let file = upload(bo, "C:\\Papers\\Zoë \"v2\".PDF", "%PDF-1.7 walrus").await.expect(201);
        let path = format!("/api/files/{}", id(&file));
        company.maya.get(&path).await.refused(404, "NOT_FOUND");
        let run = bo.submit(&workflow, json!({ "quote": file["id"] })).await.expect(201);
        assert_eq!(run["variables"]["quote"], json!({ "id": file["id"], "name": "Zoë \"v2\".PDF", "size": 15 }));
        company.maya.decide(&run, json!({ "decision": "send_back" })).await.expect(200);
        assert_eq!(bo.act(&run, "resubmit", json!({})).await.expect(200)["variables"]["quote"], file);

        app.wait("25h").await;
        let download = company.maya.get(&path).await;
        assert_eq!(
            [download.text.as_str(), download.header("content-type")],
            ["%PDF-1.7 walrus", "application/octet-stream"]
        );
        assert_eq!(
            download.header("content-disposition"),
            "attachment; filename=\"Zo_ _v2_.PDF\"; filename*=UTF-8''Zo%C3%AB%20%22v2%22%2EPDF"
        );
        company.felix.get(&path).await.refused(404, "NOT_FOUND");
        assert_eq!(
            app.count("SELECT count(*) FROM objects WHERE path LIKE 'files/%'").await,
            1,
            "the unattached ones are gone"
        );
        assert_eq!(app.count("SELECT count(*) FROM objects WHERE position('walrus' IN content) > 0").await, 0);
    })
    .await;
}

#[tokio::test]
async fn runs_are_found_by_words_and_days_and_exported_as_text() {
    story(async |app| {
        let company = app.company().await;
        let fields = json!([
            { "name": "why", "label": "=Why", "type": "text" },
            { "name": "passport", "type": "string", "pii": true },
        ]);
        let workflow = app
            .publish(self_service(
                "Travel",
                fields,
                json!([approval("ask", json!({ "approvers": ["manager:targetUser"] }))]),
            ))
            .await;
        let old = company
            .bo
            .submit(&workflow, json!({ "why": "Zürich, \"fair\";=1+1\n@SUM(A1)", "passport": "secret77" }))
            .await
            .expect(201);
        company.maya.approve(&old).await.expect(200);
        let first_day = old["createdAt"].as_str().unwrap()[..10].to_owned();
        app.wait("2d").await;
        let new = company.request_for_bo().await;
        let last_day = &new["createdAt"].as_str().unwrap()[..10];
        let cases = [
            ("q=zuri+TRAV".to_owned(), vec![&old]),
            ("q=lindq".into(), vec![&new, &old]),
            ("q=okafor".into(), vec![&new]),
            ("q=secret77".into(), vec![]),
            ("q=%27%26!".into(), vec![]),
            (format!("to={first_day}"), vec![&old]),
            (format!("from={last_day}&to={last_day}"), vec![&new]),
        ];
        for (query, expected) in cases {
            assert_eq!(
                app.admin.list(&format!("/api/runs?{query}"), "id").await,
                expected.into_iter().map(id).collect::<Vec<_>>(),
                "{query}"
            );
        }
        assert!(company.felix.list("/api/runs?q=zurich", "id").await.is_empty());

        let csv = app.admin.get("/api/runs/export?q=travel").await.text;
        assert!(
            csv.contains("\"'=Why: Zürich, \"\"fair\"\";'=1+1\n'@SUM(A1)\nPassport: ********\"")
                && csv.contains("Approval: approved by Maya Chen"),
            "{csv}"
        );
        assert_eq!(
            [csv.matches("\r\n").count(), company.felix.get("/api/runs/export").await.text.matches("\r\n").count()],
            [2, 1]
        );
        app.admin.get("/api/runs/export?from=0001-01-01").await.refused(400, "INVALID");
    })
    .await;
}

#[tokio::test]
async fn an_export_has_every_run_once() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        let workflow = app.publish(self_service("Many", json!([]), json!([{ "id": "end", "type": "end" }]))).await;
        bo.submit(&workflow, json!({})).await.expect(201);
        let more = "INSERT INTO runs SELECT copy.* FROM runs, generate_series(1, 1100) n,
            jsonb_populate_record(runs, jsonb_build_object('id', gen_random_uuid(), 'number', 2000 + n)) copy";
        sqlx::query(more).execute(&app.sql).await.unwrap();
        let csv = bo.get("/api/runs/export").await.text;
        assert_eq!((csv.lines().count(), csv.lines().collect::<std::collections::BTreeSet<_>>().len()), (1102, 1102));
    })
    .await;
}
