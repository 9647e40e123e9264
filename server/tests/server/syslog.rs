//! The audit log, streamed to rsyslog.

use std::{
    collections::BTreeSet,
    fs,
    net::{TcpListener, TcpStream},
    path::Path,
    process::{Child, Command, Stdio},
    time::Duration,
};

use serde_json::Value;

use crate::support::{TestApp, program::success, story_with};

struct Rsyslog(Child);

impl Rsyslog {
    async fn start(folder: &Path, port: u16) -> Self {
        let at = folder.display();
        let configuration = format!(
            r#"global(maxMessageSize="64k" defaultNetstreamDriverCAFile="{at}/siem.pem"
                   defaultNetstreamDriverCertFile="{at}/siem.pem" defaultNetstreamDriverKeyFile="{at}/siem.key")
               module(load="imtcp" streamDriver.name="gtls" streamDriver.mode="1" streamDriver.authMode="anon")
               input(type="imtcp" address="127.0.0.1" port="{port}")
               template(name="message" type="string" string="%msg%\n")
               if $app-name == "countersign" then action(type="omfile" file="{at}/received" template="message")"#
        );
        fs::write(folder.join("rsyslog.conf"), configuration).unwrap();
        let mut command = Command::new("/usr/sbin/rsyslogd");
        command.args(["-n", "-iNONE", "-f"]).arg(folder.join("rsyslog.conf")).stdout(Stdio::null());
        let started = Self(command.spawn().unwrap());
        for _ in 0..600 {
            if TcpStream::connect(("127.0.0.1", port)).is_ok() {
                return started;
            }
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
        panic!("rsyslog did not start");
    }
}

impl Drop for Rsyslog {
    fn drop(&mut self) {
        let _ = (self.0.kill(), self.0.wait());
    }
}

fn make_certificate(folder: &Path, name: &str) {
    let arguments = format!(
        "req -x509 -newkey rsa:2048 -nodes -keyout {name}.key -out {name}.pem -subj /CN=siem \
         -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=critical,CA:FALSE"
    );
    success(Command::new("openssl").args(arguments.split_whitespace()).current_dir(folder));
}

fn received(folder: &Path) -> Vec<Value> {
    let text = fs::read_to_string(folder.join("received")).unwrap_or_default();
    text.lines().filter_map(|line| line.trim_start_matches([' ', '\u{feff}']).parse().ok()).collect()
}

async fn until_every_event_has_arrived(app: &TestApp, folder: &Path) {
    for _ in 0..300 {
        app.wait("6s").await;
        let stored = sqlx::query_scalar("SELECT id FROM events").fetch_all(&app.sql).await.unwrap();
        let arrived: BTreeSet<i64> = received(folder).iter().map(|event| event["id"].as_i64().unwrap()).collect();
        if !arrived.is_empty() && arrived == BTreeSet::from_iter(stored) {
            return;
        }
        tokio::time::sleep(Duration::from_millis(100)).await;
    }
    panic!("only these arrived: {:?}", received(folder));
}

#[tokio::test]
async fn every_event_arrives_across_an_outage_and_none_goes_to_an_impostor() {
    let (folder, impostor) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let (folder, impostor) = (folder.path(), impostor.path());
    make_certificate(folder, "siem");
    make_certificate(impostor, "siem");
    let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let (url, authority) = (format!("tls://127.0.0.1:{port}"), folder.join("siem.pem"));
    let settings =
        [("COUNTERSIGN_SYSLOG_URL", url.as_str()), ("COUNTERSIGN_SYSLOG_CA_FILE", authority.to_str().unwrap())];
    story_with(&settings, async |app| {
        let siem = Rsyslog::start(folder, port).await;
        let company = app.company().await;
        until_every_event_has_arrived(app, folder).await;

        drop(siem);
        let run = company.request_for_bo().await;
        app.wait("6s").await;
        let untrusted = Rsyslog::start(impostor, port).await;
        company.maya.approve(&run).await.expect(200);
        app.wait("2m").await;
        app.admin.get("/api/incidents").await.shows(200, "audit_stream");
        assert_eq!(received(impostor), [Value::Null; 0]);

        drop(untrusted);
        let _siem = Rsyslog::start(folder, port).await;
        until_every_event_has_arrived(app, folder).await;
        let events = received(folder);
        let ids: BTreeSet<_> = events.iter().map(|event| event["id"].as_i64()).collect();
        let mut later = events.iter().filter(|event| event["id"] != events[0]["id"]);
        assert!(later.all(|event| ids.contains(&event["previousId"].as_i64())));
        app.admin.get("/api/incidents").await.hides("audit_stream");
    })
    .await;
}
