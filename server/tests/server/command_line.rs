//! The everyday commands.

use std::{
    fs::{self},
    path::Path,
};

use reqwest::Method;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{
    ScratchDatabase,
    program::{PRODUCTION, Server, countersign, failure, success, text},
};

#[tokio::test]
async fn the_demo_keeps_its_data_through_a_kill_and_stops_its_database_when_it_ends() {
    // A folder that only its owner may enter, with spaces, and too deep for a socket's path.
    let temporary = TempDir::new().unwrap();
    let folder = temporary.path().join("a long way down ".repeat(7));
    fs::create_dir(&folder).unwrap();
    let token = |arguments: &str| countersign(&folder, &format!("token create --email {arguments}"));

    let mut first = Server::start(&mut countersign(&folder, "demo --port 0"));
    let hana = first.with_token(&mut token("hana.okafor@example.com"));
    let workflow = hana.list("/api/request-catalog?q=finance", "id").await.remove(0);
    let bo = hana.list(&format!("/api/request-catalog/{workflow}/targets?q=bo"), "id").await.remove(0);
    let run = hana.submit_for(&bo, &workflow, json!({ "reason": "x" })).await.expect(201);
    let ids = format!(
        "initiator_id={} subject_id={bo} permission=workflow:submit_on_behalf_of",
        run["initiatorId"].as_str().unwrap()
    );
    assert!(
        fs::read_to_string(folder.join("log"))
            .unwrap()
            .lines()
            .any(|line| line.contains(" INFO ") && line.ends_with(&ids))
    );
    first.process.kill().unwrap();
    first.process.wait().unwrap();

    let second = Server::start(&mut countersign(&folder, "demo --port 0"));
    let maya = second.with_token(&mut token("maya.chen@example.com --permissions approval:decide,run:read"));
    assert_eq!(maya.get("/api/me").await.expect(200)["permissions"], json!(["approval:decide"]));
    assert_eq!(maya.approve(&run).await.expect(200)["status"], "completed");
    assert_eq!(second.with_token(&mut token("admin@example.com")).list("/api/users", "id").await.len(), 29);
    assert!(
        failure(&mut token("nobody@example.com")).contains("There is no person with the address nobody@example.com")
    );

    let postgres = folder.join("countersign-data/postgres/data/postmaster.pid");
    assert!(postgres.exists());
    drop(second);
    assert!(!postgres.exists());
}

#[test]
fn serve_names_every_missing_setting_at_once() {
    let folder = TempDir::new().unwrap();
    let message = failure(countersign(folder.path(), "serve --port 0").env("COUNTERSIGN_SESSION_IDLE", "soon"));
    for (name, _) in PRODUCTION.iter().filter(|(name, _)| *name != "COUNTERSIGN_ADMIN_EMAILS") {
        assert!(message.contains(&format!("{name} is not set")), "{message}");
    }
    assert!(message.contains("COUNTERSIGN_SESSION_IDLE: Write a duration like"));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[tokio::test]
async fn serve_has_no_demo_in_it_and_the_demo_refuses_its_database() {
    let (folder, database) = (TempDir::new().unwrap(), ScratchDatabase::new().await);
    let command = |arguments: &str| {
        let mut command = countersign(folder.path(), arguments);
        command.envs(PRODUCTION).env("DATABASE_URL", database.url());
        command
    };
    let server = Server::start(&mut command("serve --port 0"));
    let admin = server.with_token(&mut command("token create --email first@example.com"));
    assert_eq!(admin.list("/api/users", "email").await, ["first@example.com"]);
    for path in ["/demo/oidc/.well-known/openid-configuration", "/demo/oidc/keys", "/demo/mail"] {
        admin.get(path).await.expect(404);
    }
    let signed_out = server.client.post("/auth/sign-out", json!({})).await;
    assert!(signed_out.cookie().starts_with("__Host-") && signed_out.header("set-cookie").contains("Secure"));
    drop(server);

    assert!(failure(&mut command("demo --port 0")).contains("needs a database of its own"));
    assert!(
        failure(command("serve --port 0").env("COUNTERSIGN_ENCRYPTION_KEY", "f".repeat(64))).contains("is not the key")
    );
    database.remove().await;
}

#[test]
fn workflow_check_gives_the_line_and_column_of_each_finding() {
    let folder = TempDir::new().unwrap();
    let valid = include_str!("../../../examples/finance-access.json");
    fs::write(folder.path().join("valid.json"), valid).unwrap();
    let output = countersign(folder.path(), "workflow check valid.json").output().unwrap();
    assert_eq!((output.status.code(), text(&output.stdout).trim()), (Some(0), "\"Finance reports access\" is valid."));

    fs::write(folder.path().join("wrong.json"), valid.replace("{{reason}}", "{{reasn}}")).unwrap();
    assert_eq!(
        failure(&mut countersign(folder.path(), "workflow check wrong.json")).trim(),
        r#"wrong.json:23:9: error: steps[2].config.body: There is no variable "reasn". Did you mean "reason"?"#
    );
}

#[tokio::test]
async fn keys_rotate_and_the_old_key_is_then_refused() {
    const NEW: &str = "ffeeddccbbaa99887766554433221100ffeeddccbbaa99887766554433221100";
    let (folder, database) = (TempDir::new().unwrap(), ScratchDatabase::new().await);
    let run = |arguments: &str, keys: &[(&str, &str)]| {
        let mut command = countersign(folder.path(), arguments);
        command.envs(PRODUCTION).env("DATABASE_URL", database.url()).envs(keys.iter().copied());
        command
    };
    let serve = |keys: &[(&str, &str)]| {
        let server = Server::start(&mut run("serve --port 0", keys));
        (server.with_token(&mut run("token create --email first@example.com", keys)), server)
    };
    let (new, both) = (
        [("COUNTERSIGN_ENCRYPTION_KEY", NEW)],
        [("COUNTERSIGN_ENCRYPTION_KEY", NEW), ("COUNTERSIGN_PREVIOUS_ENCRYPTION_KEYS", PRODUCTION[1].1)],
    );

    let (admin, server) = serve(&[]);
    let profile = format!("/api/users/{}/profile", admin.list("/api/users", "id").await[0]);
    admin.patch(&profile, json!({ "employeeId": "00042" })).await.expect(200);
    let definition = json!({
        "name": "A", "sendEmail": false, "variables": [{ "name": "code", "type": "string", "pii": true }],
        "steps": [{ "id": "end", "type": "end" }],
    });
    let submitted = admin.submit(&admin.try_publish(definition).await.0, json!({ "code": "1234" })).await.expect(201);
    let file = admin.send(Method::POST, "/api/files?name=a.txt", "walrus").await.expect(201);
    let connector = json!({ "name": "unused", "type": "scim", "baseUrl": "https://scim.invalid", "auth": { "type": "bearer" }, "secret": "x" });
    let connector = format!("/api/connectors/{}", admin.create("/api/connectors", connector).await);
    admin.post("/api/webhooks", json!({ "name": "unused", "url": "https://hooks.invalid" })).await.expect(201);
    drop(server);

    assert!(failure(&mut run("serve --port 0", &new)).contains("COUNTERSIGN_PREVIOUS_ENCRYPTION_KEYS"));
    assert!(text(&run("keys rotate", &both).output().unwrap().stdout).starts_with("Rows encrypted anew: 6."));
    assert!(failure(&mut run("serve --port 0", &[])).contains("is not the key"));
    let (admin, server) = serve(&new);
    admin.get(&connector).await.expect(200);
    assert_eq!(admin.post("/api/audit/verify", json!({})).await.expect(200)["intact"], true);
    assert_eq!(admin.get(&profile).await.expect(200)["employeeId"], "00042");
    assert_eq!(admin.get(&format!("/api/files/{}", file["id"].as_str().unwrap())).await.text, "walrus");
    assert_eq!(
        admin.get(&format!("/api/runs/{}/pii", submitted["id"].as_str().unwrap())).await.expect(200)["code"],
        "1234"
    );
    drop(server);
    database.remove().await;
}

#[test]
fn a_grouper_configuration_is_converted_once_its_ids_are_mapped() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/files/grouper");
    let files = "workflow from-grouper --name Lab --approvals approvals.json --params params.json --form form.html";
    assert!(failure(&mut countersign(&folder, files)).contains("Say which group Grouper's \"g-lab\" is."));

    let output = countersign(&folder, &format!("{files} --group g-lab=lab --group g-staff=staff")).output().unwrap();
    assert!(text(&output.stderr).contains("The action \"ringBell\" has no counterpart"));
    let definition: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(definition["steps"][1]["config"]["approvers"], json!(["managers:lab"]));
    let scratch = TempDir::new().unwrap();
    fs::write(scratch.path().join("lab.json"), &output.stdout).unwrap();
    assert!(countersign(scratch.path(), "workflow check lab.json").output().unwrap().status.success());
}

#[test]
fn a_reader_that_stops_early_is_no_fault_but_a_full_disk_is() {
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples");
    let check = || countersign(&examples, "workflow check finance-access.json");
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = check().stdout(writer).output().unwrap();
    assert_eq!((output.status.code(), text(&output.stderr)), (Some(0), String::new()));

    let full = fs::File::options().write(true).open("/dev/full").unwrap();
    assert!(failure(check().stdout(full)).starts_with("Cannot write to standard output"));
}

#[test]
fn every_command_and_each_of_its_options_is_explained() {
    let folder = TempDir::new().unwrap();
    let (mut commands, mut seen) = (vec![String::new()], 0);
    while let Some(command) = commands.pop() {
        let help = success(&mut countersign(folder.path(), &format!("{command}-h")));
        assert!(!help.starts_with("Usage:"), "{help}");
        let mut section = "";
        let mut lines = help.lines().skip_while(|line| !line.starts_with("Usage:")).peekable();
        while let Some(line) = lines.next() {
            if !line.starts_with(' ') {
                section = line;
            } else if ["Commands:", "Arguments:", "Options:"].contains(&section) {
                // An explanation that does not fit beside its option is below it.
                let below = || lines.next_if(|next| next.starts_with("          ")).map(|next| (line.trim(), next));
                let (name, explanation) = line.trim().split_once("  ").or_else(below).unwrap_or_default();
                assert!(explanation.trim().starts_with(char::is_alphabetic), "{command}: {line}");
                if section == "Commands:" && name != "help" {
                    commands.push(format!("{command}{name} "));
                }
            }
        }
        seen += 1;
    }
    assert!(seen > 10, "{seen}");
}
