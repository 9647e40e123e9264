//! People and runs are found by what people type, in any script.

use std::path::Path;

use serde_json::{Value, json};

use crate::support::{Client, TestApp, id, self_service, story, story_from_altered};

async fn people(caller: &Client, typed: &str) -> Vec<String> {
    caller.list(&format!("/api/users?q={typed}"), "displayName").await
}

async fn hire(app: &TestApp, rows: &[(&str, &str, &str)]) {
    let row = |(number, (name, title, department))| format!("p{number}@example.com,{name},{title},{department}\n");
    let file =
        format!("email,name,title,department\n{}", rows.iter().copied().enumerate().map(row).collect::<String>());
    app.admin.send(reqwest::Method::POST, "/api/users/import", file).await.expect(200);
}

async fn travel(app: &TestApp) -> String {
    let fields = json!([{ "name": "why", "type": "text" }, { "name": "where", "type": "string" }]);
    app.publish(self_service("Travel", fields, json!([{ "id": "end", "type": "end" }]))).await
}

#[tokio::test]
async fn a_name_is_found_however_it_is_typed() {
    const NAMES: [(&str, &[&str]); 17] = [
        ("Sinéad O'Brien", &["o'brien", "O’Brien", "oʼbrien", "o´bri", "obrien", "brien", "sinead o brien"]),
        ("Pat OConnor", &["O'Connor", "o’con"]),
        ("Jean-Luc Picard", &["jean luc", "jeanluc", "Jean–Luc", "luc"]),
        ("Jürgen Müller", &["muller", "MÜLLER", "mueller", "mu\u{308}ller", "ｍｕｌｌｅｒ"]),
        ("Anna Schroeder", &["schröder"]),
        ("Karl Weiß", &["weiss", "WEIẞ"]),
        ("İpek Işık", &["ipek isik", "IŞIK", "İPEK"]),
        ("Łukasz Bjørn", &["lukasz bjorn", "bjoern"]),
        ("A.J. Ｆｏｙｔ", &["aj foyt"]),
        ("Οδυσσέας Ελύτης", &["ΟΔΥΣ", "ελυτης"]),
        ("山田太郎", &["太郎", "山田", "田", "郎", "山田　太郎", "山田太郎"]),
        ("佐藤 花子", &["佐藤花子", "花子"]),
        ("ｽｽﾞｷ イチロー", &["スズキ", "すずき", "いちろー"]),
        ("王小明", &["小明"]),
        ("김민수", &["민수", "김 민수"]),
        ("สมชายใจดี", &["ใจดี", "ชาย"]),
        ("राम शर्मा", &["शर्", "राम"]),
    ];
    story(async |app| {
        hire(app, &NAMES.map(|(name, _)| (name, "", ""))).await;
        for (name, ways) in NAMES {
            for typed in ways.iter().chain([&name]) {
                assert_eq!(people(&app.admin, typed).await, [name], "{typed}");
            }
        }
        for typed in ["次郎", "山田花子", "ススキ", "रमा", "rien", "o'connor picard", "'", "\\ ! :*", "・"]
        {
            assert_eq!(people(&app.admin, typed).await, [""; 0], "{typed}");
        }
    })
    .await;
}

#[tokio::test]
async fn people_are_found_by_title_and_department_after_those_of_that_name() {
    story(async |app| {
        let rows = [
            ("Ada Berg", "Sales analyst", "Finance"),
            ("Zoe Sales", "Sales lead", "Sales"),
            ("Carl Dahl", "Engineer", "Sales"),
            ("Yan Salem", "Engineer", "営業企画部"),
        ];
        hire(app, &rows).await;
        let ranked = ["Yan Salem", "Zoe Sales", "Ada Berg", "Carl Dahl"];
        assert_eq!(people(&app.admin, "sale").await, ranked);
        assert_eq!(people(&app.admin, "carl engineer sales").await, ["Carl Dahl"]);
        assert_eq!(people(&app.admin, "企画").await, ["Yan Salem"]);

        for limit in 1..=3 {
            let (mut paged, mut cursor) = (Vec::<Value>::new(), Some(String::new()));
            while let Some(after) = cursor {
                let page = app.admin.get(&format!("/api/users?q=sale&limit={limit}&cursor={after}")).await.expect(200);
                paged.extend(page["items"].as_array().unwrap().iter().map(|user| user["displayName"].clone()));
                cursor = page["nextCursor"].as_str().map(Into::into);
            }
            assert_eq!(paged, ranked, "{limit} on a page");
        }

        let carl = app.admin.list("/api/users?q=carl", "id").await.remove(0);
        app.admin.patch(&format!("/api/users/{carl}/profile"), json!({ "title": "Architect" })).await.expect(200);
        assert_eq!(people(&app.admin, "architect").await, ["Carl Dahl"]);
        assert_eq!(people(&app.admin, "engineer").await, ["Yan Salem"]);
    })
    .await;
}

#[tokio::test]
async fn a_title_is_not_given_away_to_someone_who_sees_only_names_and_departments() {
    story(async |app| {
        let company = app.company().await;
        hire(app, &[("Ada Berg", "Investigator", "Legal")]).await;
        let targets = async |typed: &str| {
            let path = format!("/api/request-catalog/{}/targets?q={typed}", company.finance);
            company.hana.list(&path, "displayName").await
        };
        assert_eq!(targets("legal").await, ["Ada Berg"]);
        for typed in ["investigator", "ada inv", "%23investigator"] {
            assert_eq!(targets(typed).await, [""; 0], "{typed}");
        }
        app.empower(&company.hana, &["user:read"], "any").await;
        assert_eq!(targets("ada inv").await, ["Ada Berg"]);
    })
    .await;
}

#[tokio::test]
async fn a_run_is_found_by_a_word_inside_its_text() {
    story(async |app| {
        let (bo, workflow) = (app.person("Bo O'Neill-Müller").await, travel(app).await);
        let why = "来週の大阪への出張申請です。PC購入も。去北京开会。서울 출장을 신청합니다 ขออนุมัติเดินทาง PO-1234";
        let run = bo.submit(&workflow, json!({ "why": why })).await.expect(201);
        app.person("Maya Chen").await.submit(&workflow, json!({ "why": "張り出し" })).await.expect(201);

        for (caller, filter) in [(&app.admin, ""), (&app.admin, "&status=completed"), (&*bo, "&involvement=mine")] {
            let found = async |typed: &str| caller.list(&format!("/api/runs?q={typed}{filter}"), "id").await;
            let inside = ["出張", "大阪 申請", "大阪への出張", "pc購入", "北京", "출장", "เดินทาง"];
            for typed in inside.into_iter().chain(["po1234", "oneill", "o’neill mueller", "müller 出張"]) {
                assert_eq!(found(typed).await, [id(&run)], "{typed}{filter}");
            }
            for typed in ["東京", "出張 東京", "大阪出張", "o'neill chen"] {
                assert_eq!(found(typed).await, [""; 0], "{typed}{filter}");
            }
        }
    })
    .await;
}

#[tokio::test]
async fn the_longest_answer_does_not_crowd_out_the_others() {
    story(async |app| {
        let why: String = ('\u{4e00}'..).take(20_000).collect();
        let run = app.admin.submit(&travel(app).await, json!({ "why": why, "where": "Osaka" })).await.expect(201);
        for typed in ["osaka".to_owned(), why.chars().skip(6_000).take(40).collect()] {
            assert_eq!(app.admin.list(&format!("/api/runs?q={typed}"), "id").await, [id(&run)], "{typed}");
        }
    })
    .await;
}

/// Rows as release 0.1 stored them, and more people than are indexed before the server starts.
const STORED_BY_0_1: &str = "
    UPDATE runs SET variables = replace(variables::text, 'Tide tables', '大阪への出張')::jsonb;
    UPDATE runs SET search = search || '大阪への出張' WHERE search @@ 'tide';
    WITH hired AS (
        INSERT INTO users (id, iss, sub, email, display_name, title, custom_attributes, pii_names, attribute_sources,
            sort_name, created_at)
        SELECT (CASE n WHEN 1 THEN repeat('f', 31) || 'e' ELSE lpad(to_hex(n), 32, '0') END)::uuid, '-', n,
            n || '@example.com', name, CASE n WHEN 2 THEN 'Archivist' END, '{}', '{}', '{}', name, now()
        FROM generate_series(1, 5500) n,
            LATERAL (SELECT CASE n WHEN 1 THEN '山田太郎' WHEN 2 THEN 'o''brien' ELSE 'somebody' END AS name) named
        RETURNING id, sort_name
    )
    INSERT INTO user_search (id, active, sort_name, search)
    SELECT id, true, sort_name, replace(sort_name, '''', ' ')::tsvector FROM hired";

#[tokio::test]
async fn a_damaged_run_does_not_keep_the_others_from_being_indexed() {
    story(async |app| {
        let workflow = travel(app).await;
        let sound = app.admin.submit(&workflow, json!({ "why": "大阪への出張" })).await.expect(201);
        app.admin.submit(&workflow, json!({ "why": "Damaged" })).await.expect(201);
        app.work().await;
        app.execute(
            r#"UPDATE runs SET course = '{}' WHERE variables->>'why' = 'Damaged';
               UPDATE run_words SET words = '';
               INSERT INTO search_reindexing VALUES ('runs');
               SELECT enqueue_jobs('[{"identifier": "reindex", "payload": {}}]')"#,
        )
        .await;
        app.work().await;
        assert_eq!(app.admin.list("/api/runs?q=出張", "id").await, [id(&sound)]);
        assert_eq!(app.count("SELECT count(*) FROM run_words WHERE words = ''").await, 1);
    })
    .await;
}

#[tokio::test]
async fn what_release_0_1_stored_is_found_in_the_new_ways() {
    let backup = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/files/released/0.1.backup");
    story_from_altered(&backup, STORED_BY_0_1, async |app| {
        assert_eq!(people(&app.admin, "太郎").await, ["山田太郎"], "the first rows are done at the start");
        assert_eq!(people(&app.admin, "obrien").await, [""; 0], "the rest is left to a job");
        assert_eq!(people(&app.admin, "o'brien").await, ["o'brien"], "and is found as before until then");

        app.work().await;
        for typed in ["obrien", "archivist"] {
            assert_eq!(people(&app.admin, typed).await, ["o'brien"], "{typed}");
        }
        assert_eq!(app.admin.list("/api/runs?q=出張", "name").await, ["Research data access"]);
        assert_eq!(app.admin.list("/api/runs?q=N1234567", "name").await, [""; 0], "personal data stays out");
        assert_eq!(app.count("SELECT count(*) FROM search_reindexing").await, 0);
    })
    .await;
}
