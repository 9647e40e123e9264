//! What a release stored opens in this one. The backups are under the demo's key, and are never made again.

use std::path::{Path, PathBuf};

use countersign_core::audit::verifying::{ChainStatus, verify_as_operator};
use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{Client, Letter, Move, Service, TestApp, id, open_task, story_from, story_from_altered};

/// As it was mailed before the backup was taken.
const VENDORS_LINK: &str = "/external/59ccca50aaffbf911328ab98810f54c19855762cb754c0e42484724d5a1e5c6c";

fn released(file: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/files/released").join(file)
}

async fn assert_audit_chain_verifies(app: &TestApp) {
    let verdict = verify_as_operator(&app.database, Some(&app.core.settings().keys), None).await.unwrap();
    assert!(matches!(verdict, ChainStatus::Intact { unsealed: 0, .. }), "{verdict:?}");
}

async fn run_of(client: &Client, workflow: &str) -> Value {
    let runs = client.get("/api/runs").await.expect(200);
    let run = runs["items"].as_array().unwrap().iter().find(|run| run["name"] == workflow);
    client.reload(run.unwrap_or_else(|| panic!("no {workflow} in {runs}"))).await.expect(200)
}

#[tokio::test]
async fn the_waiting_runs_of_0_1_are_finished_and_its_secrets_open() {
    story_from(&released("0.1.backup"), async |app| {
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
        assert_audit_chain_verifies(app).await;
    })
    .await;
}

#[tokio::test]
async fn the_past_of_0_1_is_rebuilt_from_its_event_log() {
    // Maya was a member twice by hand or from a directory, and the log does not say how the second time ended.
    let earlier_years = "
        INSERT INTO events (at, subject_id, event)
        SELECT at::timestamptz, users.id, jsonb_build_object('type', kind, 'group', groups.id) FROM users, groups, (
            VALUES ('2020-01-01', 'member_added'), ('2020-06-01', 'member_removed'), ('2022-01-01', 'member_added')
        ) logged (at, kind) WHERE email = 'maya.chen@example.com' AND key = 'finance-reports' ORDER BY at;
        INSERT INTO events (at, event) SELECT max(at), '{\"type\": \"signed_out\"}' FROM events";
    story_from_altered(&released("0.1-waiting.backup"), earlier_years, async |app| {
        let on = async |day: &str| {
            let history = app
                .admin
                .get(&format!("/api/access-history?group=finance-reports&at={day}T00:00:00Z"))
                .await
                .expect(200);
            assert!(history["rebuiltUntil"].is_string());
            let seen = |item: &Value| {
                json!([item["displayName"], item["grants"][0]["origin"], item["grants"][0]["uncertain"]])
            };
            Value::from_iter(history["items"].as_array().unwrap().iter().map(seen))
        };
        assert_eq!([on("2019-12-31").await, on("2021-01-01").await], [json!([]), json!([])]);
        assert_eq!(on("2020-03-01").await, json!([["Maya Chen", "unknown", false]]));
        assert_eq!(on("2023-01-01").await, json!([["Maya Chen", "unknown", true]]));
        let today = app.admin.list("/api/access-history?group=finance-reports", "displayName").await;
        assert_eq!((today.contains(&"Felix Brandt".into()), today), (true, app.members("finance-reports").await));
    })
    .await;
}

#[tokio::test]
async fn every_kind_of_waiting_run_of_0_1_is_finished() {
    story_from(&released("0.1-waiting.backup"), async |app| {
        let issued = serde_json::from_slice(&std::fs::read(released("0.1-waiting.json")).unwrap()).unwrap();
        let backup = Restored { app, issued, service: Service::start().await };
        backup.assert_runs_are_where_they_were().await;
        app.open("/").await.shows(200, " · Example Company</title>");
        backup.repoint_connector().await;
        backup.finish_queued_jobs().await;
        backup.assert_notifications_are_kept().await;
        backup.finish_approvals().await;
        backup.finish_both_versions().await;
        backup.finish_callback_and_link().await;
        backup.finish_forks_and_waits().await;

        for (name, _, _) in WAITING_RUNS {
            assert_eq!(backup.run(name).await["status"], "completed", "{name}");
            backup.assert_page_opens(name).await;
            // Each workflow ends by granting the group of its own name.
            let (group, members): (_, &[&str]) = match name {
                "blocked" => (name, &["Nils Berg"]),
                "reordered" | "reordered-2" => ("reordered", &["Bo Lindqvist", "Chloé Martin"]),
                _ => (name, &["Bo Lindqvist"]),
            };
            assert_eq!(app.members(group).await, members, "{name}");
        }
        assert_eq!(app.count("SELECT count(*) FROM runs WHERE status NOT IN ('completed', 'cancelled')").await, 0);
        assert_audit_chain_verifies(app).await;
    })
    .await;
}

/// The runs that `end2end/releases/backup.ts` leaves, each with its status and the steps of its open tasks.
const WAITING_RUNS: [(&str, &str, &[&str]); 13] = [
    ("fork", "waiting", &["finance"]),
    ("failed", "failed", &[]),
    ("blocked", "blocked", &[]),
    ("wait", "waiting", &[]),
    ("script", "running", &[]),
    ("callback", "waiting", &[]),
    ("connector", "running", &[]),
    ("sent-back", "waiting", &[]),
    ("quorum", "waiting", &["board"]),
    ("link-sent", "waiting", &["vendor"]),
    ("link-queued", "waiting", &["vendor"]),
    ("reordered", "waiting", &["finance"]),
    ("reordered-2", "waiting", &["manager"]),
];

/// A restored backup that `scripts/release-backup` made.
struct Restored<'a> {
    app: &'a TestApp,
    /// The ids, links and tokens that the release gave out, and Felix's notifications as it listed them.
    issued: Value,
    service: Service,
}

fn open_steps(run: &Value) -> Vec<&str> {
    let open = run["tasks"].as_array().unwrap().iter().filter(|task| task["status"] == "open");
    open.map(|task| task["stepId"].as_str().unwrap()).collect()
}

#[track_caller]
fn only_letter<'a>(mail: &'a [Letter], to: &str, subject: &str) -> &'a Letter {
    let found: Vec<_> = mail.iter().filter(|letter| letter.to == [to] && letter.subject.contains(subject)).collect();
    assert_eq!(found.len(), 1, "{to}: {subject} in {mail:#?}");
    found[0]
}

impl Restored<'_> {
    async fn person(&self, name: &str) -> Client {
        self.app.token_for(&format!("{name}@example.com"), None).await
    }

    fn run_id(&self, name: &str) -> &str {
        self.issued["runs"][name].as_str().unwrap()
    }

    async fn run(&self, name: &str) -> Value {
        self.app.admin.get(&format!("/api/runs/{}", self.run_id(name))).await.expect(200)
    }

    /// Has each person approve in turn, and checks that the run asks only at their step.
    async fn approve(&self, name: &str, turns: &[(&str, &str)]) {
        for (step, person) in turns {
            let run = self.run(name).await;
            assert_eq!(open_steps(&run), [*step], "{name}");
            self.person(person).await.approve(&run).await.expect(200);
        }
    }

    async fn call_back(&self, name: &str, score: u32) {
        let [path, token] = ["path", "token"].map(|key| self.issued["callbacks"][self.run_id(name)][key].as_str());
        let answer = json!({ "outcome": "approved", "outputs": { "score": score } });
        self.app.anonymous().with_token(token.unwrap()).post(path.unwrap(), answer).await.expect(204);
        assert_eq!(self.run(name).await["variables"]["score"], score);
    }

    async fn assert_page_opens(&self, name: &str) {
        self.app.admin.get(&format!("/requests/{}", self.run_id(name))).await.shows(200, "Quarter-end reporting");
    }

    async fn assert_runs_are_where_they_were(&self) {
        for (name, status, steps) in WAITING_RUNS {
            let run = self.run(name).await;
            assert_eq!((run["status"].as_str().unwrap(), open_steps(&run)), (status, steps.to_vec()), "{name}");
            self.assert_page_opens(name).await;
        }
    }

    /// No job may run before this, because the stored address is a port that anything could have by now.
    async fn repoint_connector(&self) {
        let admin = &self.app.admin;
        let path = format!("/api/connectors/{}", admin.list("/api/connectors", "id").await[0]);
        let mut connector = admin.get(&path).await.expect(200);
        connector["baseUrl"] = self.service.url.clone().into();
        admin.json(Method::PUT, &path, &connector).await.expect(200);
    }

    async fn finish_queued_jobs(&self) {
        self.service.will([Move::Answer(json!({ "number": 4711 }))]);
        let mail = self.app.mail().await;

        assert_eq!(self.run("script").await["variables"]["mailbox"], "lindqvist");
        assert_eq!(self.run("connector").await["variables"]["account"]["number"], 4711);
        let calls = self.service.take();
        let sent: Vec<_> = calls.iter().map(|call| (call.line.as_str(), call.body.as_str())).collect();
        assert_eq!(sent, [("POST /accounts", r#"{"email":"bo.lindqvist@example.com"}"#)]);
        assert_eq!(calls[0].headers["idempotency-key"], self.issued["idempotencyKey"].as_str().unwrap());

        for (to, subject, words) in [
            ("bo.lindqvist", "Your mailbox is on its way", "It is being named, Bo."),
            ("bo.lindqvist", "The board has your request", "Two of them must agree to: Quarter-end reporting"),
            ("bo.lindqvist", "Changes needed: sent-back for Bo Lindqvist", "Which quarter?"),
            ("grace.adeyemi", "Approval needed: quorum for Bo Lindqvist", "Quarter-end reporting"),
        ] {
            let letter = only_letter(&mail, &format!("{to}@example.com"), subject);
            assert!(letter.text.contains(words), "{letter:?}");
        }
        let link = only_letter(&mail, "ann@vendor.example", "link-queued").links().remove(0);
        self.app.press(&link, "Approve", &[]).await.shows(200, "You approved");
    }

    /// Some queued mail tells its recipients in the app again, which must not double what they have.
    async fn assert_notifications_are_kept(&self) {
        let summary = |notices: &Value| -> Vec<_> {
            let fields = |notice: &Value| ["id", "title", "path", "read"].map(|key| notice[key].clone());
            notices.as_array().unwrap().iter().map(fields).collect()
        };
        let felix = self.person("felix.brandt").await;
        let listed = felix.get("/api/notifications").await.expect(200);
        assert_eq!(summary(&listed["items"]), summary(&self.issued["notifications"]));
        felix.get("/notifications").await.shows(200, "Approval needed: quorum for Bo Lindqvist");
    }

    async fn finish_approvals(&self) {
        let (felix, quorum) = (self.person("felix.brandt").await, self.run("quorum").await);
        let votes = &open_task(&quorum)["decidedBy"];
        assert_eq!(*votes, json!([id(&felix.get("/api/me").await.expect(200))]));
        felix.approve(&quorum).await.refused(409, "ALREADY_DECIDED");
        assert!(self.app.members("quorum").await.is_empty());
        assert_eq!(self.person("grace.adeyemi").await.approve(&quorum).await.expect(200)["status"], "completed");

        let (bo, correction) = (self.person("bo.lindqvist").await, json!({ "reason": "Quarter-end reporting, Q4" }));
        bo.act(&self.run("sent-back").await, "resubmit", json!({ "variables": correction })).await.expect(200);
        self.approve("sent-back", &[("manager", "maya.chen"), ("finance", "felix.brandt")]).await;
        assert_eq!(self.run("sent-back").await["variables"]["reason"], correction["reason"]);

        let nils = format!("/api/users/{}", self.run("blocked").await["initiatorId"].as_str().unwrap());
        let maya = self.person("maya.chen").await.get("/api/me").await.expect(200);
        self.app.admin.patch(&nils, json!({ "managerId": id(&maya) })).await.expect(200);
        self.app.work().await;
        self.approve("blocked", &[("manager", "maya.chen")]).await;
    }

    /// Both runs wait at their second step, which is another one in each version.
    async fn finish_both_versions(&self) {
        assert_eq!([&self.run("reordered").await["version"], &self.run("reordered-2").await["version"]], [1, 2]);
        self.approve("reordered", &[("finance", "felix.brandt"), ("security", "noor.haddad")]).await;
        self.approve("reordered-2", &[("manager", "maya.chen"), ("finance", "felix.brandt")]).await;
    }

    async fn finish_callback_and_link(&self) {
        self.call_back("callback", 12).await;
        self.app.press(self.issued["link"].as_str().unwrap(), "Approve", &[]).await.shows(200, "You approved");
    }

    async fn finish_forks_and_waits(&self) {
        self.call_back("fork", 7).await;
        self.approve("fork", &[("finance", "felix.brandt")]).await;

        // Trying again repeats the failed call, asks Felix anew, and keeps the end of the interrupted wait.
        self.app.wait("1d").await;
        self.app.admin.act(&self.run("failed").await, "retry", json!({})).await.expect(200);
        self.app.work().await;
        assert_eq!(self.service.lines(), ["GET /badges/bo.lindqvist%40example.com"]);
        self.approve("failed", &[("finance", "felix.brandt")]).await;

        for (pause, status) in [("47h", "waiting"), ("2h", "completed")] {
            self.app.wait(pause).await;
            for name in ["wait", "fork", "failed"] {
                assert_eq!(self.run(name).await["status"], status, "{name} after {pause}");
            }
        }
        let fork = self.run("fork").await;
        let asked: Vec<_> = fork["tasks"].as_array().unwrap().iter().map(|task| &task["stepId"]).collect();
        assert_eq!(asked, ["manager", "desk", "finance"]);
    }
}
