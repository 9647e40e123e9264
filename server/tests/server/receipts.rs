use std::{fs, process::Command};

use base64::{Engine, prelude::BASE64_STANDARD};
use serde_json::json;

use crate::support::{
    approval, id,
    program::{countersign, failure, success},
    self_service, story,
};

#[tokio::test]
async fn openssl_and_the_command_verify_a_receipt_and_one_changed_byte_fails() {
    story(async |app| {
        let company = app.company().await;
        let run = company.request_for_bo().await;
        let path = format!("/api/runs/{}/receipt", id(&run));
        company.bo.get(&path).await.shows(409, "once the request is finished");
        company.maya.approve(&run).await.expect(200);
        let receipt = company.bo.get(&path).await;
        for words in
            ["Hana Okafor", "Bo Lindqvist", "Quarter-end reporting", "Maya Chen approved", "added to Finance reports"]
        {
            receipt.shows(200, words);
        }

        let folder = tempfile::tempdir().unwrap();
        let write = |name: &str, bytes: &[u8]| fs::write(folder.path().join(name), bytes).unwrap();
        write("key.pem", app.anonymous().get("/api/receipt-key").await.text.as_bytes());
        let openssl_verifies = |receipt: &str| {
            let (body, signature) = receipt.rsplit_once("<!-- signature ").unwrap();
            write("body", body.as_bytes());
            write("signature", &BASE64_STANDARD.decode(signature.split(' ').next().unwrap()).unwrap());
            let arguments = "pkeyutl -verify -pubin -inkey key.pem -rawin -in body -sigfile signature".split(' ');
            Command::new("openssl").args(arguments).current_dir(&folder).output().unwrap().status.success()
        };
        let command = |receipt: &str| {
            write("receipt.html", receipt.as_bytes());
            countersign(folder.path(), "receipt verify receipt.html --public-key key.pem")
        };
        let changed = receipt.text.replacen("Quarter", "Quartes", 1);
        assert!(openssl_verifies(&receipt.text) && !openssl_verifies(&changed));
        assert!(success(&mut command(&receipt.text)).contains("genuine"));
        for forged in [changed, format!("{}<p>And all else.</p>", receipt.text), String::new()] {
            assert!(failure(&mut command(&forged)).contains("signature"));
        }
    })
    .await;
}

#[tokio::test]
async fn a_receipt_holds_only_what_its_reader_may_see_and_text_stays_text() {
    story(async |app| {
        let (bo, maya) = (app.person("Bo Lindqvist").await, app.person("Maya Chen").await);
        let fields = json!([
            { "name": "reason", "type": "text" },
            { "name": "rating", "type": "text", "editableIn": ["ask"], "visibleTo": ["ask"] },
        ]);
        let steps = json!([approval("ask", json!({ "approvers": [format!("user:{}", maya.id)] }))]);
        let workflow = app.publish(self_service("Training", fields, steps)).await;
        let run = bo.submit(&workflow, json!({ "reason": "<script>alert(1)</script>" })).await.expect(201);
        maya.decide(&run, json!({ "decision": "approve", "variables": { "rating": "Promising" } })).await.expect(200);
        let path = format!("/api/runs/{}/receipt", id(&run));
        maya.get(&path).await.shows(200, "Promising");
        bo.get(&path).await.shows(200, "&lt;script&gt;").hides("<script>").hides("Promising");
    })
    .await;
}
