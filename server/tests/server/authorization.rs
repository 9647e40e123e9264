//! Who may call what. The routes come from the router, from Leptos and from the registry of form actions.
//! The expectations are in `files/authorization.txt`.

use std::collections::BTreeSet;

use countersign_app::forms::Registration;
use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{ANSWER, Client, Move, Reply, Snapshot, TestApp, World, approval, self_service, story};

const STRANGERS: [&str; 5] = ["requestor", "approver", "author", "scoped", "other"];

struct Row {
    method: Method,
    path: &'static str,
    allowed: Vec<&'static str>,
    body: &'static str,
}

enum Expected {
    Success,
    Status(Vec<u16>),
}

/// The columns of each line of a file, without its comments.
fn table(file: &str) -> impl Iterator<Item = Vec<&'static str>> + use<> {
    let text: &str =
        std::fs::read_to_string(format!("{}/tests/files/{file}", env!("CARGO_MANIFEST_DIR"))).unwrap().leak();
    text.lines().filter(|line| !line.is_empty() && !line.starts_with('#')).map(|line| line.split(" | ").collect())
}

fn rows() -> Vec<Row> {
    table("authorization.txt").map(|columns| Row::new(&columns)).collect()
}

impl Row {
    fn new(columns: &[&'static str]) -> Self {
        let (method, path) = columns[0].split_once(' ').unwrap();
        assert!(!columns[1].contains(":409"), "{path}: a conflict does not show whether the caller has access");
        Self {
            method: method.parse().unwrap(),
            path,
            allowed: columns[1].split(' ').collect(),
            body: columns.get(2).unwrap_or(&"{}"),
        }
    }

    /// `None` for the global administrator, unless the row is about them.
    fn expected_for(&self, caller: &str) -> Option<Expected> {
        let is_signed_in = !["anonymous", "deactivated"].contains(&caller);
        let includes = |word: &&str| match *word {
            "anybody" => true,
            "all" => is_signed_in,
            "zebra" => is_signed_in && caller != "other",
            name => name == caller,
        };
        let status = self
            .allowed
            .iter()
            .filter_map(|word| word.split_once(':'))
            .find(|(name, _)| [caller, "nobody"].contains(name));
        Some(match (status, caller) {
            (Some((_, status)), _) => Expected::Status(vec![status.parse().unwrap()]),
            (_, "root") if !self.allowed.contains(&"root") => return None,
            _ if self.allowed.iter().any(includes) => Expected::Success,
            _ if !is_signed_in => Expected::Status(vec![401]),
            (_, "other") => Expected::Status(vec![404]),
            _ => Expected::Status(vec![403, 404]),
        })
    }

    async fn call(&self, world: &World, client: &Client) -> Reply {
        let grouper = json!({ "name": "Imported", "approvals": r#"{states: [{stateName: "initiate"}, {stateName: "complete"}]}"# }).to_string();
        let fixed = [
            ("{group}", "zebra-group"),
            ("{spareGroup}", "zebra-spare"),
            ("{package}", "zebra-package"),
            ("{role}", "zebra-role"),
            ("{list}", "zebra-list"),
            ("{spareList}", "zebra-spare"),
            ("{day}", "2031-01-01"),
            ("{entry}", "one"),
            ("{stage}", "ask"),
            ("{version}", "1"),
            ("{newDraft}", "01900000-0000-7000-8000-000000000002"),
            ("{grouper}", &grouper),
            ("\\n", "\n"),
        ];
        let fill = |text: &str| fixed.iter().fold(world.fill(text), |text, (name, value)| text.replace(name, value));
        let is_form = self.endpoint().strip_prefix("/fn/").and_then(Registration::find).is_some();
        let mut reply = client
            .with("content-type", if is_form { "application/x-www-form-urlencoded" } else { "application/json" })
            .send(self.method.clone(), &fill(self.path), fill(self.body))
            .await;
        // A page redirects after a success, and also to have the caller sign in.
        if self.posted_action().is_some() && reply.status == 303 {
            reply.status = if reply.header("location").starts_with("/?next=") { 401 } else { 200 };
        }
        reply
    }

    /// The action of a row that posts a form to a page, as a browser without scripts does.
    fn posted_action(&self) -> Option<&'static str> {
        self.body.strip_prefix("_action=")?.split('&').next()
    }

    fn endpoint(&self) -> String {
        self.posted_action().map_or_else(|| self.path.to_owned(), |action| format!("/fn/{action}"))
    }
}

async fn callers(app: &TestApp, world: &World) -> Vec<(&'static str, Client)> {
    let colleague = async |name: &str| app.person_in(Some(&world.organization), name).await;
    let (requestor, approver) = (colleague("Rita Reed").await, colleague("Abe Ames").await);
    let (author, former) = (colleague("Ada Abbot").await, colleague("Dan Dale").await);
    app.grant(&author, "author").await;
    app.grant(&former, "admin").await;
    app.change(&former, json!({ "active": false })).await;
    let steps = json!([approval("ask", json!({ "approvers": [format!("user:{}", approver.id)] }))]);
    requestor
        .submit(&world.admin.publish(self_service("Another", json!([]), steps)).await, json!({}))
        .await
        .expect(201);
    vec![
        ("anonymous", app.anonymous()),
        ("deactivated", former.clone()),
        ("other", app.organization("Acme").await.admin.clone()),
        ("scoped", app.token_for(&world.admin.email, Some(&["workflow:start"])).await),
        ("requestor", requestor.clone()),
        ("approver", approver.clone()),
        ("author", author.clone()),
        ("owner", world.owner.clone()),
        ("boss", world.boss.clone()),
        ("admin", world.admin.clone()),
        ("root", app.admin.clone()),
    ]
}

/// Adds what the rows need beyond the [`World`], so that each of them can succeed.
async fn prepare(app: &TestApp, world: &mut World, callers: &[(&str, Client)]) {
    for columns in table("authorization-setup.txt") {
        if columns == ["REFUSE"] {
            world.service.will([Move::Refuse(403, None)]);
            continue;
        }
        let row = Row::new(&columns);
        let (_, client) = callers.iter().find(|(caller, _)| row.allowed == [*caller]).unwrap();
        let reply = row.call(world, client).await;
        assert!(reply.status < 300, "{} {}: {}", row.method, row.path, reply.text);
        for (name, pointer) in columns.iter().skip(3).filter_map(|column| column.split_once('=')) {
            let body: Value = reply.text.parse().unwrap();
            let value = body.pointer(pointer).unwrap_or_else(|| panic!("no {pointer} in {body}"));
            world.remember(name, value.as_str().map_or_else(|| value.to_string(), str::to_owned));
        }
        app.work().await;
    }
}

fn leak(caller: &str, reply: &Reply) -> Option<&'static str> {
    let is_outside = ["other", "anonymous", "deactivated"].contains(&caller);
    let answer = ((is_outside || STRANGERS.contains(&caller)) && reply.text.contains(ANSWER)).then_some("an answer");
    answer.or((is_outside && reply.text.contains("Zebra")).then_some("a name"))
}

/// Every row of every table but the log, which notes some refusals.
async fn state(app: &TestApp) -> String {
    let tables = "SELECT md5(string_agg(query_to_xml(format('TABLE %I', tablename), true, false, '')::text, '' ORDER BY tablename))
                  FROM pg_tables WHERE schemaname = 'public' AND tablename NOT IN ('events', 'unsealed_events')";
    sqlx::query_scalar(tables).fetch_one(&app.sql).await.unwrap()
}

#[tokio::test]
async fn every_route_server_function_and_action_has_a_row() {
    story(async |app| {
        let shape = |method: &str, path: &str| {
            let parts =
                path.split('?').next().unwrap().split('/').map(|part| if part.starts_with('{') { "{}" } else { part });
            format!("{} {}", method.to_uppercase(), parts.collect::<Vec<_>>().join("/"))
        };
        let document: Value = app.anonymous().get("/api/openapi.json").await.expect(200);
        let paths = document["paths"].as_object().unwrap().iter();
        let routes = paths.flat_map(|(path, item)| {
            item.as_object().unwrap().keys().map(move |method| shape(method, &format!("/api{path}")))
        });
        let functions = leptos::server_fn::axum::server_fn_paths().map(|(path, method)| shape(method.as_str(), path));
        let actions = Registration::all().map(|action| format!("POST /fn/{}", action.name));
        let functions: Vec<String> = functions.chain(actions).collect();
        assert_eq!(functions.len(), BTreeSet::from_iter(&functions).len(), "two endpoints share a name");
        let (served, listed): (BTreeSet<_>, BTreeSet<_>) = (
            routes.chain(functions).collect(),
            rows().iter().map(|row| shape(row.method.as_str(), &row.endpoint())).collect(),
        );
        assert_eq!(served.symmetric_difference(&listed).collect::<Vec<_>>(), [""; 0]);
    })
    .await;
}

#[tokio::test]
async fn each_caller_may_do_what_the_matrix_says_and_nothing_else() {
    story(async |app| {
        let mut world = World::new(app, "Plain").await;
        let (callers, rows, mut faults) = (callers(app, &world).await, rows(), Vec::new());
        prepare(app, &mut world, &callers).await;
        let snapshot = Snapshot::take(app).await;
        let mut note = |row: &Row, caller: &str, reply: &Reply, is_right: bool| {
            if let Some(fault) = leak(caller, reply).or((!is_right).then_some("the wrong status")) {
                faults.push(format!(
                    "{} {} gave {caller} {fault}: {} {:.200}",
                    row.method,
                    row.endpoint(),
                    reply.status,
                    reply.text
                ));
            }
        };
        let before = state(app).await;
        for (row, (caller, client)) in rows.iter().flat_map(|row| callers.iter().map(move |caller| (row, caller))) {
            if let Some(Expected::Status(statuses)) = row.expected_for(caller) {
                let reply = row.call(&world, client).await;
                note(row, caller, &reply, statuses.contains(&reply.status));
            }
        }
        let is_unchanged = state(app).await == before;

        // This also shows that each refusal above was for who asked, and not for a wrong id or body.
        // Every call starts from the same state, so none can hide behind a conflict with an earlier one.
        for row in &rows {
            let allowed =
                callers.iter().filter(|(caller, _)| matches!(row.expected_for(caller), Some(Expected::Success)));
            for (caller, client) in allowed {
                let reply = row.call(&world, client).await;
                note(row, caller, &reply, reply.status < 300);
                if row.method != Method::GET {
                    snapshot.restore().await;
                }
            }
        }
        assert!(faults.is_empty() && is_unchanged, "unchanged: {is_unchanged}\n{}", faults.join("\n"));
    })
    .await;
}

#[tokio::test]
async fn no_page_or_its_hydration_data_holds_what_its_viewer_may_not_see() {
    story(async |app| {
        let world = World::new(app, "Plain").await;
        let mut pages = world.admin.crawl().await;
        pages.extend(world.boss.crawl().await);
        assert!(pages.values().filter(|page| page.text.contains(ANSWER)).count() >= 10);
        for (caller, client) in
            callers(app, &world).await.iter().filter(|(caller, _)| STRANGERS.contains(caller) || *caller == "anonymous")
        {
            for path in pages.keys() {
                let page = client.get(path).await;
                assert!(page.status < 500 && leak(caller, &page).is_none(), "{caller} at {path}: {}", page.text);
            }
        }
    })
    .await;
}
