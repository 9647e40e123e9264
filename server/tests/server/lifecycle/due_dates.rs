//! Due dates, overdue tasks, working days and holidays.

use chrono::Datelike;
use reqwest::Method;
use serde_json::{Value, json};

use super::texts;
use crate::support::{Person, TestApp, open_task, self_service, story, timeline};

async fn task_for(app: &TestApp, person: &Person, mut config: Value, start: &str) -> Value {
    config["assignees"] = json!([format!("user:{}", person.id)]);
    let name = format!("Desk {}", app.count("SELECT count(*) FROM workflows").await);
    let fields = json!([{ "name": "start", "type": "date", "required": true }]);
    let steps = json!([{ "id": "desk", "type": "task", "config": config }]);
    let workflow = app.publish(self_service(&name, fields, steps)).await;
    app.admin.submit(&workflow, json!({ "start": start })).await.expect(201)
}

#[tokio::test]
async fn a_task_that_reminds_stays_open_when_overdue_and_one_that_does_not_expires() {
    story(async |app| {
        let (bo, due) = (app.person("Bo Lindqvist").await, "{{start | add_days(-3)}}");
        let late = task_for(app, &bo, json!({ "dueAt": due, "whenDue": "remind" }), &app.day(10)).await;
        let strict = task_for(app, &bo, json!({ "dueAt": due }), &app.day(10)).await;
        assert!(open_task(&late)["dueAt"].as_str().unwrap().starts_with(&format!("{}T23:59", app.day(7))), "{late}");
        app.wait("7d").await;
        assert_eq!([app.status(&late).await, app.status(&strict).await], ["waiting"; 2]);
        app.wait("1d").await;
        assert_eq!([app.status(&late).await, app.status(&strict).await], ["waiting", "failed"]);
        app.wait("20d").await;
        let late = bo.reload(&late).await.expect(200);
        assert_eq!(timeline(&late).iter().filter(|line| line.contains("overdue, and still open")).count(), 1);
        app.browser(&bo.email).await.get("/inbox").await.shows(200, "Overdue");
        bo.approve(&late).await.expect(200);
        assert_eq!(app.status(&late).await, "completed");

        let past = task_for(app, &bo, json!({ "dueAt": due, "whenDue": "remind" }), &app.day(1)).await;
        assert_eq!(app.status(&past).await, "waiting");
    })
    .await;
}

#[tokio::test]
async fn working_days_pass_over_weekends_and_holidays() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        let to_thursday = (10 - app.clock.now().weekday().num_days_from_monday()) % 7 + 7;
        app.wait(&format!("{to_thursday}d")).await;
        let due = async |config: Value| {
            open_task(&task_for(app, &bo, config, &app.day(5)).await)["dueAt"].as_str().unwrap()[..10].to_owned()
        };
        let before_start = json!({ "dueAt": "{{start | add_working_days(-1)}}" });
        assert_eq!([due(json!({ "dueIn": "2wd" })).await, due(before_start.clone()).await], [app.day(4), app.day(4)]);

        let monday = format!("/api/holidays/{}", app.day(4));
        app.admin.json(Method::PUT, &monday, &json!({ "name": "Founders' day" })).await.expect(200);
        assert_eq!([due(json!({ "dueIn": "2wd" })).await, due(before_start).await], [app.day(5), app.day(1)]);
        app.admin.delete(&monday).await.expect(204);
        assert_eq!(due(json!({ "dueIn": "2wd" })).await, app.day(4));
    })
    .await;
}

#[tokio::test]
async fn holidays_are_read_from_calendars_as_programs_write_them() {
    story(async |app| {
        let year = app.clock.now().year() + 1;
        let event = |lines: String| format!("BEGIN:VEVENT\r\nUID:x\r\n{lines}\r\nEND:VEVENT\r\n");
        let events = [
            format!("DTSTART;VALUE=DATE:{year}1225\r\nDTEND;VALUE=DATE:{year}1227\r\nSUMMARY;LANGUAGE=de:Weihnachten\\, beide\r\n  Tage"),
            format!("DTSTART;VALUE=DATE:{year}0501\r\nRRULE:FREQ=YEARLY;COUNT=3\r\nEXDATE;VALUE=DATE:{}0501\r\nSUMMARY:Fête du Travail", year + 1),
            format!("DTSTART;VALUE=DATE:{year}0601\r\nSTATUS:CANCELLED\r\nSUMMARY:Outing"),
            format!("DTSTART:{year}0602T090000Z\r\nDTEND:{year}0602T100000Z\r\nSUMMARY:Meeting"),
        ];
        let file = format!("BEGIN:VCALENDAR\r\nVERSION:2.0\r\n{}END:VCALENDAR\r\n", events.map(event).concat());
        let preview = app.upload("/api/holidays/import?dryRun=true", file.clone()).await.expect(200);
        let days = [format!("{year}-05-01"), format!("{year}-12-25"), format!("{year}-12-26"), format!("{}-05-01", year + 2)];
        assert_eq!(texts(&preview["added"], "date"), days);
        assert_eq!(texts(&preview["added"], "name")[..2], ["Fête du Travail", "Weihnachten, beide Tage"]);
        assert!(preview["skipped"].to_string().contains("Meeting"), "{preview}");
        let saved_otherwise: [Vec<u8>; 3] = [
            format!("\u{FEFF}{}", file.replace("\r\n", "\n")).into(),
            file.chars().map(|letter| letter as u8).collect(),
            format!("\u{FEFF}{file}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ];
        for variant in saved_otherwise {
            assert_eq!(app.upload("/api/holidays/import?dryRun=true", variant).await.expect(200), preview);
        }
        for broken in ["", "date,name\n2030-01-01,New year", &file[..file.len() / 2]] {
            app.upload("/api/holidays/import", broken.to_owned()).await.expect(400);
        }
        assert!(app.admin.list("/api/holidays", "date").await.is_empty());

        app.upload("/api/holidays/import", file.clone()).await.expect(200);
        assert_eq!(app.admin.list("/api/holidays", "date").await, days);
        assert_eq!(app.upload("/api/holidays/import", file).await.expect(200)["unchanged"], 4);
    })
    .await;
}
