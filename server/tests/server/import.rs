//! HR's files.

use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{Reply, TestApp, story};

const CLEAN: &str = "email,name,department,manager email,start date,employee id,building
zoe@example.com,Zoë Müller,\"Sales, North\",ana@example.com,2030-03-14,00042,B1
ana@example.com,Ana Peña,Board,,2029-02-01,00007,
";

async fn import(app: &TestApp, query: &str, file: impl Into<reqwest::Body>) -> Reply {
    app.admin.send(Method::POST, &format!("/api/users/import{query}"), file).await
}

fn counts(report: &Value) -> [u64; 3] {
    ["created", "updated", "unchanged"].map(|key| report[key].as_u64().unwrap())
}

fn without_numbers(mut report: Value) -> Value {
    report["rows"].as_array_mut().unwrap().iter_mut().for_each(|row| row["row"] = Value::Null);
    report["rows"].take()
}

#[tokio::test]
async fn files_as_people_save_them_mean_the_same() {
    story(async |app| {
        app.admin.post("/api/profile-schema", json!({ "name": "building" })).await.expect(201);
        let clean = without_numbers(import(app, "?dryRun=true", CLEAN).await.expect(200));
        assert_eq!(
            [
                &clean[0]["displayName"],
                &clean[0]["employeeId"],
                &clean[0]["startDate"],
                &clean[0]["customAttributes"]["building"]
            ],
            ["Zoë Müller", "00042", "2030-03-14", "B1"]
        );
        let separated = |by: &str| CLEAN.replace(',', by).replace(&format!("Sales{by}"), "Sales,");
        let dated =
            |first: &str, second: &str| CLEAN.replace("2030-03-14", first).replace("2029-02-01", second).into_bytes();
        let variants: [(&str, Vec<u8>); 13] = [
            ("BOM", format!("\u{FEFF}{}", CLEAN.replace('\n', "\r\n")).into()),
            ("UTF-16", format!("\u{FEFF}{}", separated("\t")).encode_utf16().flat_map(u16::to_le_bytes).collect()),
            ("Windows-1252", CLEAN.chars().map(|letter| letter as u8).collect()),
            ("mixed encodings", CLEAN.split('ñ').map(str::as_bytes).collect::<Vec<_>>().join(&0xF1)),
            ("wrapped cell", CLEAN.replace("Sales, North", "Sales,\r\nNorth").into()),
            ("semicolons", separated(";").into()),
            ("title", format!("Staff, March\n\n{}\n,,,\n", CLEAN.replace("B1\n", "B1\n\n")).into()),
            (
                "headers",
                CLEAN
                    .replacen("email,name", " E-Mail ,FULL_NAME", 1)
                    .replace("manager email", "Manager's e-mail")
                    .into(),
            ),
            ("spaces", CLEAN.replace("ana@example.com", " ANA@Example.com ").into()),
            ("day first", dated("14.03.2030", "01.02.2029")),
            ("month first", dated("3/14/2030", "2/1/29")),
            ("month names", dated("14 Mar 2030", "\"February 1st, 2029\"")),
            ("xlsx", include_bytes!("../files/people.xlsx").into()),
        ];
        for (name, file) in variants {
            assert_eq!(without_numbers(import(app, "?dryRun=true", file).await.expect(200)), clean, "{name}");
        }
        assert_eq!(app.count("SELECT count(*) FROM users").await, 1);
    })
    .await;
}

#[tokio::test]
async fn a_second_import_changes_nothing() {
    story(async |app| {
        let first = import(app, "", CLEAN).await.expect(200);
        assert_eq!((counts(&first), &first["ignoredColumns"]), ([2, 0, 0], &json!(["building"])));
        let stored = app.dump().await;
        assert!(!stored.contains(">00042") && !stored.contains("\"00042"));
        assert_eq!(counts(&import(app, "", CLEAN).await.expect(200)), [0, 0, 2]);
        assert_eq!(counts(&import(app, "", "email,department\nana@example.com,Legal").await.expect(200)), [0, 1, 0]);
        let ana = app.admin.get("/api/users?q=pena").await.expect(200)["items"][0].take();
        assert_eq!(
            [&ana["displayName"], &ana["profile"]["department"], &ana["profile"]["startDate"]],
            ["Ana Peña", "Legal", "2029-02-01"]
        );
        assert_eq!(app.admin.list("/api/users?q=ZOE+mull", "managerId").await, [ana["id"].as_str().unwrap()]);
    })
    .await;
}

#[tokio::test]
async fn one_bad_row_stops_all_and_each_error_names_its_cell() {
    story(async |app| {
    let file = "Email,Manager,Start\nok@example.com,,\nnobody,,\na@example.com,b@example.com,\nb@example.com,a@example.com,\nc@example.com,gone@example.com,2030-02-30\nOK@example.com,,\n";
    let places: Vec<String> = import(app, "", file).await.problems().iter().map(|problem| problem.split(':').next().unwrap().into()).collect();
    for place in ["row 3, column Email", "row 6, column Start", "row 6, column Manager", "row 7, column Email"] {
        assert!(places.contains(&place.into()), "{places:?}");
    }
    assert!(places.iter().any(|place| ["row 4, column Manager", "row 5, column Manager"].contains(&place.as_str())), "{places:?}");
    assert_eq!(app.count("SELECT count(*) FROM users").await, 1);

    let ambiguous = "email,start date\na@example.com,01/02/2030";
    assert!(import(app, "", ambiguous).await.problems()[0].contains("dateOrder=dmy"));
    for (order, date) in [("dmy", "2030-02-01"), ("mdy", "2030-01-02")] {
        assert_eq!(import(app, &format!("?dryRun=true&dateOrder={order}"), ambiguous).await.expect(200)["rows"][0]["startDate"], date);
    }
    import(app, "", vec![b' '; (32 << 20) + 1]).await.refused(413, "TOO_LARGE");
    })
    .await;
}

#[tokio::test]
async fn the_more_exact_header_wins_and_nonsense_is_no_date() {
    story(async |app| {
    let file = "Email,Title,Job Title,Manager,Manager's E-mail,Employee #,Start Date (dd/mm/yyyy)\na@example.com,Ms,Buyer,Alex,admin@example.com,007,\"Monday, March 4, 2030\"";
    let report = import(app, "?dryRun=true", file).await.expect(200);
    assert_eq!(report["ignoredColumns"], json!(["Title", "Manager"]));
    assert_eq!(["title", "managerEmail", "employeeId", "startDate"].map(|key| &report["rows"][0][key]), ["Buyer", "admin@example.com", "007", "2030-03-04"]);
    assert!(import(app, "", "email,start date\na@example.com,00000").await.problems()[0].contains("is not a date"));
    assert!(import(app, "", "email,name\n").await.problems()[0].contains("no rows"));
    })
    .await;
}

#[tokio::test]
async fn a_part_of_a_name_never_shortens_the_display_name() {
    story(async |app| {
        let ines = app.person("Ines Vogt").await;
        for (file, name) in [
            ("email,first name\nines@example.com,Ines", "Ines Vogt"),
            ("email,first name\nines@example.com,Agnes", "Agnes Vogt"),
            ("email,last name\nines@example.com,Berg", "Agnes Berg"),
            ("email,name\nines@example.com,Dr. Agnes Berg", "Dr. Agnes Berg"),
            ("email,first name,last name\nines@example.com,Agnes,Berg-Vogt", "Dr. Agnes Berg-Vogt"),
        ] {
            import(app, "", file).await.expect(200);
            assert_eq!(ines.get("/api/me").await.expect(200)["displayName"], name, "{file}");
        }
    })
    .await;
}

#[tokio::test]
async fn an_unclosed_quote_is_an_error_for_its_row() {
    story(async |app| {
        for rest in
            ["omar@example.com,Buyer\n", "omar@example.com,\"Buyer, senior\"\n", "omar@example.com,Monitor 27\"\n", ""]
        {
            for (delimiter, line_break) in [(",", "\n"), (";", "\r\n")] {
                let file = format!("email,title\nines@example.com,\"Sales\n{rest}");
                let report = import(app, "", file.replace(',', delimiter).replace('\n', line_break)).await;
                let error = &serde_json::from_str::<Value>(&report.text).unwrap()["errors"][0];
                assert!(
                    error["row"] == 2 && error["message"].as_str().unwrap().contains("not closed"),
                    "{}",
                    report.text
                );
            }
        }
        assert_eq!(app.count("SELECT count(*) FROM users WHERE email = 'ines@example.com'").await, 0);
        let quotes = "email,title\nines@example.com,\"The \"\"Sales\"\"\nlead\"\nomar@example.com,27\" screens\n";
        assert_eq!(counts(&import(app, "", quotes).await.expect(200)), [2, 0, 0]);
    })
    .await;
}

#[tokio::test]
async fn a_file_full_of_errors_gets_a_short_answer_with_their_count() {
    story(async |app| {
        // The repeated addresses are found in a later pass than the bad ones, and are still listed first.
        let bad: String = (0..5_000).map(|number| format!("\nperson {number}")).collect();
        let reply = import(app, "", format!("email\na@example.com\na@example.com{bad}")).await;
        let report = reply.expect(400);
        assert_eq!((&report["errorCount"], &report["errors"][0]["row"]), (&json!(5_001), &json!(3)));
        assert!(report["message"].as_str().unwrap().ends_with("This is the first of 5001 errors."));
        assert_eq!(["errors", "rows"].map(|list| report[list].as_array().unwrap().len()), [200, 200]);

        let long = "x".repeat(1 << 20);
        assert!(import(app, "", format!("email,{long}\n{long}@,")).await.shows(400, "xxx…").text.len() < 5_000);
    })
    .await;
}

#[tokio::test]
async fn the_limit_on_rows_does_not_count_the_header_or_what_is_above_it() {
    story(async |app| {
        let file = |rows: usize| format!("Staff\nemail{}", "\n-".repeat(rows));
        assert_eq!(import(app, "", file(250_000)).await.expect(400)["errorCount"], 250_000);
        import(app, "", file(250_001)).await.shows(400, "at most 250000 rows");
    })
    .await;
}
