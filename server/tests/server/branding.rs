//! The brand on pages, in mail, for outsiders and on copies.

use base64::{Engine, engine::general_purpose::STANDARD};
use countersign::settings::Environment;
use countersign_core::{Core, branding};
use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{Client, Reply, TestApp, approval, example, id, self_service, story};

const LOGO: &[u8] = include_bytes!("../../src/demo/logo.png");
const VERA: &str = "vera@vendor.example";

fn data_url(media_type: &str, content: &[u8]) -> String {
    format!("data:{media_type};base64,{}", STANDARD.encode(content))
}

fn fjord() -> Value {
    json!({
        "name": "Fjord & <Co>", "accent": "#0F766E", "logo": data_url("image/png", LOGO),
        "footer": "1 <Quay>\r\nBergen",
    })
}

async fn put(client: &Client, settings: Value) -> Reply {
    client.json(Method::PUT, "/api/branding", &settings).await
}

async fn shown(client: &Client) -> Value {
    client.get("/api/branding").await.expect(200)["effective"].clone()
}

/// The brand of [`fjord`], as any page has it.
#[track_caller]
fn assert_is_fjords(page: &Reply) {
    for part in [" · Fjord &amp; &lt;Co&gt;</title>", "/brand/accents/0f766e.css", r#"src="/brand/logos/"#] {
        page.shows(page.status, part);
    }
    page.shows(page.status, "1 &lt;Quay&gt;\nBergen").hides("<Co>").hides("<Quay>");
}

#[tokio::test]
async fn the_installations_brand_is_on_every_kind_of_page() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        bo.get("/catalog").await.shows(200, " · Countersign</title>").hides("/brand/").hides("brand-footer");

        let saved = put(&app.admin, fjord()).await.expect(200);
        assert_eq!(
            [&saved["accent"], &saved["footer"], &saved["logo"]],
            [&json!("#0f766e"), &json!("1 <Quay>\nBergen"), &fjord()["logo"]]
        );
        let form = format!("/public/{}", app.publish(example("visitor-pass")).await);
        assert_is_fjords(&bo.get("/catalog").await);
        for path in ["/", &form, "/external/unknown", "/auth/callback", "/api/docs"] {
            assert_is_fjords(&app.open(path).await);
        }
        let stylesheet = app.open("/brand/accents/0f766e.css").await;
        stylesheet.shows(200, "--accent-fill: light-dark(#0f766e, ");
        assert_eq!(stylesheet.header("content-type"), "text/css; charset=utf-8");
        app.open("/brand/accents/red%3B.css").await.expect(404);

        assert_eq!(put(&app.admin, saved.clone()).await.expect(200), saved, "what was got can be sent back");
        put(&app.admin, json!({ "name": "Fjord & <Co>", "accent": "", "logo": null })).await.expect(200);
        bo.get("/catalog").await.shows(200, "Fjord &amp;").hides("/brand/").hides("brand-footer");
        assert_eq!(
            app.admin.list("/api/audit?type=branding_changed", "summary").await,
            ["fields: accent, logo, footer", "fields: name, accent, logo, footer"]
        );
    })
    .await;
}

#[tokio::test]
async fn bad_values_are_refused_together_and_change_nothing() {
    story(async |app| {
        let bad = json!({ "name": "Two\nlines", "accent": "#ffcc00", "logo": "https://example.com/a.png", "footer": "x".repeat(1001) });
        assert_eq!(put(&app.admin, bad).await.problems(), [
            "name: Keep this on one line.",
            "accent: #ffcc00 is too light: white text on it, and links in it, have a contrast of 1.5:1 and need 4.5:1. Try #8f7200.",
            "logo: Send the image itself as a data: URL in Base64, like data:image/png;base64,iVBOR…",
            "footer: Use at most 1000 characters.",
        ]);
        let (one, other) = (app.organization("Acme").await.id, app.organization("Zebra").await.id);
        for query in [format!("organisationId={one}"), format!("organizationId={one}")] {
            let body = json!({ "organizationId": other, "name": "Misplaced" });
            app.admin.json(Method::PUT, &format!("/api/branding?{query}"), &body).await.expect(400);
        }
        assert_eq!(app.count("SELECT count(*) FROM brandings WHERE name IS NOT NULL").await, 0);
    })
    .await;
}

#[tokio::test]
async fn a_logo_is_a_small_raster_image_whatever_it_claims_to_be() {
    story(async |app| {
        let svg = br#"<?xml version="1.0"?><svg xmlns="http://www.w3.org/2000/svg"><script>x()</script></svg>"#;
        let sized =
            |width: u32, height: u32| [&LOGO[..16], &width.to_be_bytes(), &height.to_be_bytes(), &LOGO[24..]].concat();
        for (logo, refusal) in [
            (data_url("image/png", svg), "Export the logo as a PNG"),
            ("data:image/svg+xml,%3Csvg/%3E".into(), "Export the logo as a PNG"),
            (data_url("image/png", b"<!doctype html><script>x()</script>"), "not a PNG, JPEG, GIF or WebP image"),
            (data_url("image/png", b""), "not a PNG, JPEG, GIF or WebP image"),
            (data_url("image/png", &LOGO[..14]), "This image is damaged"),
            (data_url("image/png", &LOGO[..40]), "its end is missing"),
            (data_url("image/png", &sized(0, 5)), "This image is damaged"),
            (data_url("image/png", &sized(2001, 40)), "2001 × 40 pixels"),
            (data_url("image/png", &[LOGO, &vec![0; 256 << 10]].concat()), "at most 256 KB"),
        ] {
            let problems = put(&app.admin, json!({ "logo": logo })).await.problems();
            assert!(problems[0].starts_with("logo: ") && problems[0].contains(refusal), "{refusal}: {problems:?}");
        }

        let gif = b"GIF89a\x10\0\x10\0\0\0\0;<script>x()</script>";
        let jpeg = b"\xff\xd8\xff\xc0\0\x0b\x08\0\x10\0\x20\x01\x01\x11\0\xff\xd9";
        let webp = b"RIFF\x1a\0\0\0WEBPVP8L\x0d\0\0\0\x2f\0\0\0\x10\x07\x10\x11\x11\x88\x88\xfe\x07\0";
        for (content, media_type) in
            [(LOGO, "image/png"), (gif, "image/gif"), (jpeg, "image/jpeg"), (webp, "image/webp")]
        {
            let saved = put(&app.admin, json!({ "logo": data_url("text/html", content) })).await.expect(200);
            assert_eq!(saved["logo"], data_url(media_type, content));
            let served = app.open(saved["effective"]["logoPath"].as_str().unwrap()).await;
            assert_eq!(
                ["content-type", "x-content-type-options", "content-length"].map(|name| served.header(name)),
                [media_type, "nosniff", &content.len().to_string()]
            );
            assert!(served.header("content-security-policy").starts_with("default-src 'none'"));
        }
        app.open("/brand/logos/unknown").await.expect(404);
    })
    .await;
}

#[tokio::test]
async fn an_organization_has_its_own_brand_and_falls_back_for_the_rest() {
    story(async |app| {
        let (acme, zebra) = (app.organization("Acme").await, app.organization("Zebra").await);
        let mut installation = put(&app.admin, fjord()).await.expect(200)["effective"].clone();
        let own = put(&acme.admin, json!({ "organizationId": null, "accent": "#900" })).await.expect(200);
        assert_eq!(own["organizationId"], acme.id);
        assert_eq!(shown(&app.admin).await, installation);

        installation["name"] = "Zebra".into();
        assert_eq!(shown(&zebra.employee).await, installation);
        acme.employee.get("/catalog").await.shows(200, " · Acme</title>").shows(200, "/brand/accents/990000.css");
        put(&zebra.admin, json!({ "organizationId": acme.id, "name": "Taken" })).await.refused(404, "NOT_FOUND");
        put(&acme.employee, json!({ "name": "Taken" })).await.refused(403, "FORBIDDEN");
        assert_eq!(acme.admin.list("/api/audit?type=branding_changed", "summary").await.len(), 1);

        app.admin.patch(&format!("/api/organizations/{}", acme.id), json!({ "name": "Apex" })).await.expect(200);
        acme.employee.get("/catalog").await.shows(200, " · Apex</title>").shows(200, "/brand/accents/990000.css");

        let empty = app.admin.create("/api/organizations", json!({ "name": "Empty" })).await;
        let logo = data_url("image/png", &[LOGO, b"other"].concat());
        put(&app.admin, json!({ "organizationId": empty, "logo": logo })).await.expect(200);
        app.admin.delete(&format!("/api/organizations/{empty}")).await.expect(204);
        assert_eq!(app.count("SELECT count(*) FROM logos").await, 1);
    })
    .await;
}

#[tokio::test]
async fn an_organizations_outsiders_are_told_its_name_in_every_mail_and_on_every_page() {
    story(async |app| {
        put(&app.admin, fjord()).await.expect(200);
        let acme = app.organization("Acme").await;
        let ask = json!({ "approvers": [format!("email:{VERA}")], "requireCode": true });
        let workflow = app.publish(self_service("Confirm", json!([]), json!([approval("ask", ask)]))).await;
        acme.employee.submit(&workflow, json!({})).await.expect(201);
        let invitation = app.letter_to(VERA).await;
        app.press(&invitation.links()[0], "SendCode", &[]).await.expect(200);
        let code = app.letter_to(VERA).await;

        let form = format!("/public/{}", acme.admin.publish(example("visitor-pass")).await);
        app.anonymous().post_form(&form, &[("email", VERA)]).await.shows(200, " · Acme</title>").hides("Fjord");
        let confirmation = app.letter_to(VERA).await;

        for (letter, words) in [(invitation, "at Acme made"), (code, "that Acme sent"), (confirmation, "of Acme.")] {
            assert!(letter.text.contains(words) && letter.html.contains(">Acme</td>"), "{letter:#?}");
            assert!(!letter.text.contains("Fjord") && !letter.html.contains("Fjord"), "{letter:#?}");
            for link in letter.links() {
                app.open(&link).await.shows(200, " · Acme</title>").shows(200, "Bergen").hides("Fjord");
            }
        }
    })
    .await;
}

#[tokio::test]
async fn the_name_in_the_external_rules_still_names_the_company() {
    story(async |app| {
        let form = format!("/public/{}", app.publish(example("visitor-pass")).await);
        let set_rules = async |name: &str, days: u32| {
            let rules = json!({ "organizationName": name, "linkDays": days });
            app.admin.json(Method::PUT, "/api/external-policy", &rules).await.expect(200);
        };
        let assert_named = async |name: &str| {
            app.open(&form).await.shows(200, &format!(" · {name}</title>"));
        };
        assert_named("127.0.0.1").await;
        set_rules("Old", 7).await;
        assert_named("Old").await;
        put(&app.admin, json!({ "name": "Branded" })).await.expect(200);
        set_rules("Old", 8).await;
        assert_named("Branded").await;
        set_rules("Newest", 8).await;
        assert_named("Newest").await;
    })
    .await;
}

#[tokio::test]
async fn mail_has_the_header_the_footer_and_only_inline_styles() {
    story(async |app| {
        put(&app.admin, fjord()).await.expect(200);
        let (acme, bo) = (app.organization("Acme").await, app.person("Bo Lindqvist").await);
        let body = "| Item | Cost |\n|---|--:|\n| {{said}} | 5 |\n\n> Quoted";
        let steps = json!([
            { "id": "tell", "type": "notification", "config": { "to": ["user:{{submitter.id}}"], "subject": "Table", "body": body } },
            approval("ask", json!({ "approvers": ["user:bo@example.com"] })),
        ]);
        let workflow = app.publish(self_service("Echo", json!([{ "name": "said", "type": "string" }]), steps)).await;
        acme.employee.submit(&workflow, json!({ "said": "<td>" })).await.expect(201);
        let mail = app.mail().await;

        let asked = mail.iter().find(|letter| letter.to == [bo.email.as_str()]).unwrap();
        assert!(asked.text.ends_with("\n-- \n1 <Quay>\nBergen\n"), "{}", asked.text);
        assert_eq!(asked.images, [("logo@countersign".to_owned(), LOGO.to_vec())]);
        for part in [
            r#"<meta name="color-scheme" content="light dark">"#,
            r#"<img src="cid:logo@countersign" alt="" width="36" height="36""#,
            ">Fjord &amp; &lt;Co&gt;</td>",
            r##"<td bgcolor="#0f766e""##,
            ">1 &lt;Quay&gt;<br>Bergen</td>",
        ] {
            assert!(asked.html.contains(part), "{part}: {}", asked.html);
        }

        let table = &mail.iter().find(|letter| letter.subject.contains("Table")).unwrap().html;
        for part in [">Acme</td>", r#"text-align:right;vertical-align:top">5</td>"#, ">&lt;td&gt;</td>", "<blockquote style="] {
            assert!(table.contains(part), "{part}: {table}");
        }
        assert!(!["class=", "<div", "<table>", "<th>"].iter().any(|part| table.contains(part)), "{table}");
    })
    .await;
}

#[tokio::test]
async fn a_copy_keeps_the_brand_of_its_day() {
    story(async |app| {
        let company = app.company().await;
        let first_copy = async |run: &Value| {
            let path = format!("/api/runs/{}/copies", id(run));
            company.bo.get(&format!("{path}/{}", company.bo.list(&path, "id").await[0])).await.text
        };
        let earlier = company.request_for_bo().await;
        let plain = first_copy(&earlier).await;
        put(&app.admin, fjord()).await.expect(200);
        let later = company.request_for_bo().await;
        let branded = first_copy(&later).await;
        for part in [&data_url("image/png", LOGO), "Fjord &amp; &lt;Co&gt;", "#0f766e", "1 &lt;Quay&gt;\nBergen"] {
            assert!(branded.contains(part) && !plain.contains(part), "{part}: {branded}");
        }
        put(&app.admin, json!({ "name": "Renamed" })).await.expect(200);
        assert_eq!([first_copy(&earlier).await, first_copy(&later).await], [plain, branded]);
    })
    .await;
}

async fn replica(app: &TestApp) -> Core {
    let folder = tempfile::TempDir::new().unwrap();
    let settings = Environment::new([]).demo(([127, 0, 0, 1], 0).into(), folder.path()).unwrap();
    Core::start(&app.database, app.clock.clone(), settings).await.unwrap()
}

#[tokio::test]
async fn another_replica_answers_from_memory_and_has_a_change_a_second_later() {
    story(async |app| {
        let other = replica(app).await;
        let name = async || branding::for_caller(&other, None).await.unwrap().name;
        assert_eq!(name().await, None);
        put(&app.admin, json!({ "name": "Fjord" })).await.expect(200);
        assert_eq!(branding::last_known(&other).name, None);
        app.clock.advance(chrono::TimeDelta::seconds(1));
        assert_eq!(name().await.as_deref(), Some("Fjord"));
    })
    .await;
}

#[tokio::test]
async fn a_stale_form_changes_only_what_was_edited_in_it() {
    story(async |app| {
        put(&app.admin, fjord()).await.expect(200);
        let originals = ("originals", r#"{"name":"","accent":"","footer":""}"#);
        let fields = [originals, ("organizationId", ""), ("name", ""), ("accent", ""), ("footer", "Oslo")];
        app.admin.post_form("/fn/save_branding", &fields).await.expect(200);
        let now = app.admin.get("/api/branding").await.expect(200);
        assert_eq!([&now["name"], &now["logo"], &now["footer"]], [&fjord()["name"], &fjord()["logo"], &json!("Oslo")]);
    })
    .await;
}
