//! What HR systems and directories export.

use serde_json::{Value, json};

use super::texts;
use crate::support::{TestApp, story};

async fn import(app: &TestApp, query: &str, file: &str) -> Value {
    app.upload(&format!("/api/users/import?{query}"), file.to_owned()).await.expect(200)
}

#[tokio::test]
async fn each_systems_export_gives_the_same_two_people() {
    let exports = [
        "First Name [Required],Last Name [Required],Email Address [Required],Password [Required],Department,Manager Email,Status [READ ONLY]
Lena,Roth,lena@example.com,****,Design,kofi@example.com,Active\nKofi,Mensah,kofi@example.com,****,,,Active",
        "Employee ID,Worker,Email - Primary Work,Department,Manager,Termination Date
31,Lena Roth (On Leave),lena@example.com,Design,Kofi Mensah (32),\n32,Kofi Mensah,kofi@example.com,N/A,-,12/31/9999",
        "STATUS,USERID,FIRSTNAME,LASTNAME,EMAIL,MANAGER,DEPARTMENT
active,lroth,Lena,Roth,lena@example.com,kmensah,Design\nactive,kmensah,Kofi,Mensah,kofi@example.com,NO_MANAGER,N/A",
        "userPrincipalName,displayName,mail,accountEnabled,department,manager
lr@tenant.example,\"Roth, Lena\",lena@example.com,True,Design,\"CN=Mensah\\, Kofi,OU=Staff,DC=example,DC=com\"
km@tenant.example,\"Mensah, Kofi\",kofi@example.com,True,,",
        "Personalnummer;Vorname;Nachname;E-Mail;Abteilung;Personalnummer Vorgesetzter;Status;Austrittsdatum
31;Lena;Roth;lena@example.com;Design;32;Aktiv;00.00.0000\n32;Kofi;Mensah;kofi@example.com;k.A.;;Aktiv;31.12.9999",
        "Nom;Prénom;Adresse e-mail;Service;Responsable hiérarchique;Statut
Roth;Lena;lena@example.com;Design;MENSAH Kofi;Actif\nMensah;Kofi;kofi@example.com;Néant;;Actif",
    ];
    for export in exports {
        story(async |app| {
            assert_eq!(import(app, "", export).await["created"], 2, "{export}");
            let (lena, kofi) = (app.account("lena@example.com").await, app.account("kofi@example.com").await);
            assert_eq!([&lena["displayName"], &kofi["displayName"]], ["Lena Roth", "Kofi Mensah"], "{export}");
            assert_eq!(
                [&lena["managerId"], &kofi["managerId"], &lena["active"]],
                [&kofi["id"], &Value::Null, &json!(true)],
                "{export}"
            );
            let profiles = [app.profile("lena@example.com").await, app.profile("kofi@example.com").await];
            assert_eq!(profiles[0]["department"], "Design", "{export}");
            assert!(
                profiles[1]["department"].is_null() && profiles.iter().all(|profile| profile["endDate"].is_null()),
                "{export}"
            );
            assert_eq!(import(app, "", export).await["unchanged"], 2, "{export}");
        })
        .await;
    }
}

#[tokio::test]
async fn status_end_date_language_and_groups_are_read() {
    story(async |app| {
        let (bo, maya) = (app.person("Bo Lindqvist").await, app.person("Maya Chen").await);
        app.group("lab", "Laboratory", &[]).await;
        let file =
            "Email,Status,End date,Language,Groups\nbo@example.com,Terminated,,,\ngone@example.com,Ausgeschieden,,,
maya@example.com,Seconded,2031-06-30,de_DE,Laboratory; Chess club";
        let preview = import(app, "dryRun=true", file).await;
        assert_eq!(
            ["created", "deactivated", "skipped", "warningCount"].map(|key| &preview[key]),
            [0, 1, 1, 2],
            "{preview}"
        );
        bo.get("/api/me").await.expect(200);

        import(app, "", file).await;
        bo.get("/api/me").await.expect(401);
        assert_eq!(app.count("SELECT count(*) FROM users").await, 3);
        assert_eq!(maya.get("/api/me").await.expect(200)["locale"], "de-DE");
        assert_eq!(app.profile(&maya.email).await["endDate"], "2031-06-30");
        assert_eq!(app.members("lab").await, ["Maya Chen"]);
    })
    .await;
}

#[tokio::test]
async fn a_managers_name_that_two_people_have_is_an_error_that_names_both() {
    story(async |app| {
        let file = "Name,Email,Manager\nLena Roth,lena@example.com,Sam Lee\nSam Lee,sam1@example.com,\nSam Lee,sam2@example.com,";
        let refused = app.upload("/api/users/import", file).await;
        refused.shows(400, "sam1@example.com").shows(400, "sam2@example.com");
    })
    .await;
}

#[tokio::test]
async fn a_known_employee_id_under_a_new_address_is_one_person_if_the_caller_says_so() {
    story(async |app| {
        import(app, "", "Email,Staff ID\nlena.roth@example.com,31").await;
        let (before, file) = (app.account("lena.roth@example.com").await, "Email,Staff ID\nlena.berg@example.com,31");
        let preview = import(app, "dryRun=true", file).await;
        assert_eq!([&preview["created"], &preview["changedAddresses"]], [1, 1]);
        assert!(texts(&preview["warnings"], "message")[0].contains("lena.roth@example.com"));
        assert_eq!(import(app, "matchByEmployeeId=true", file).await["updated"], 1);
        assert_eq!(app.account("lena.berg@example.com").await["id"], before["id"]);
    })
    .await;
}

#[tokio::test]
async fn a_chosen_mapping_is_remembered_and_the_preview_has_every_change() {
    story(async |app| {
        let file = |unit: &str| {
            (0..120).fold("Postfach,Org-Einheit\n".to_owned(), |file, n| format!("{file}p{n}@example.com,{unit}\n"))
        };
        app.upload("/api/users/import", file("North")).await.expect(400);
        import(app, r#"columns={"Postfach":"email","Org-Einheit":"department"}"#, &file("North")).await;
        let preview = import(app, "dryRun=true&changes=true&rows=5", &file("South")).await;
        assert_eq!(preview["changes"].as_array().unwrap().len(), 120);
        let change = &preview["changes"][119]["fields"][0];
        assert_eq!([&change["old"], &change["new"]], ["North", "South"]);
        for empty in ["", " \n\n", "\u{FEFF}"] {
            app.upload("/api/users/import", empty).await.shows(400, "empty");
        }
    })
    .await;
}

#[tokio::test]
async fn an_import_that_is_based_on_a_preview_does_only_what_that_showed() {
    story(async |app| {
        let (bo, file) = (
            app.person("Bo Lindqvist").await,
            "email,title,manager\nbo@example.com,Buyer,new@example.com\nnew@example.com,Clerk,",
        );
        let previewed = async || {
            format!("basedOn={}", import(app, "dryRun=true&changes=true", file).await["revision"].as_str().unwrap())
        };
        let stale = previewed().await;
        app.set_profile(&bo, json!({ "title": "Head of buying" })).await;
        app.upload(&format!("/api/users/import?{stale}"), file).await.refused(409, "EDIT_CONFLICT");
        assert_eq!(app.profile(&bo.email).await["title"], "Head of buying");
        assert_eq!(app.count("SELECT count(*) FROM users").await, 2);
        assert_eq!(import(app, &previewed().await, file).await["updated"], 1);
    })
    .await;
}
