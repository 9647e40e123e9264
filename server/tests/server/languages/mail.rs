//! Mail, the digest, and threads.

use serde_json::json;

use super::{Abroad, assert_has, plain_words, travel};
use crate::support::{Letter, story};

#[tokio::test]
async fn each_recipient_reads_their_own_language_and_time() {
    story(async |app| {
        let abroad = Abroad::new(app).await;
        let run = abroad.submit().await;
        let [asked] = &app.mail().await[..] else { panic!("not one mail") };
        let due: chrono::DateTime<chrono::Utc> = run["tasks"][0]["dueAt"].as_str().unwrap().parse().unwrap();
        let local = (due - chrono::TimeDelta::hours(4)).format("%H:%M UTC-4").to_string();
        assert_has(&asked.subject, &["Déplacement pour Bo Lindqvist"]);
        assert_has(
            &asked.text,
            &["Accord du responsable", &local, "Moyen\nTrain", "Coût\n1 200,5", "Jour\n1 mars 2030"],
        );
        assert_has(&asked.html, &[r#"lang="fr""#]);

        abroad.maya.approve(&run).await.expect(200);
        let [done] = &app.mail().await[..] else { panic!("not one mail") };
        assert_has(&done.subject, &["Dienstreise für Bo Lindqvist"]);
        assert_has(&done.html, &[r#"lang="de""#]);
    })
    .await;
}

#[tokio::test]
async fn no_mail_of_a_requests_life_has_a_word_that_is_not_a_message() {
    story(async |app| {
        let abroad = Abroad::new(app).await;
        for person in [&abroad.bo, &abroad.maya] {
            app.change(person, json!({ "locale": "en-XA" })).await;
        }
        app.delegate(&abroad.bo, &abroad.maya, 20..=21).await.expect(201);
        let run = abroad.submit().await;
        let mut mail = app.mail().await;
        abroad.bo.act(&run, "comments", json!({ "comment": "?" })).await.expect(201);
        app.wait("3d").await;
        app.wait("12h").await;
        mail.extend(app.mail().await);
        abroad.maya.decide(&run, json!({ "decision": "send_back", "comment": "?" })).await.expect(200);
        let run = abroad.bo.act(&run, "resubmit", json!({ "variables": { "cost": 5 } })).await.expect(200);
        abroad.maya.decide(&run, json!({ "decision": "reject", "comment": "!" })).await.expect(200);
        mail.extend(app.mail().await);
        assert!(mail.len() >= 8, "{mail:#?}");

        let data = format!("{} Bo Lindqvist Maya Chen Line one two REQ UTC AM PM", travel());
        let months = "January February March April May June July August September October November December";
        let is_data = |word: &str| plain_words(&data).contains(&word) || months.contains(word);
        for letter in mail {
            let prose: Vec<&str> = letter.text.split_whitespace().filter(|word| !word.starts_with("http")).collect();
            let all = format!("{} {}", letter.subject, prose.join(" "));
            assert!(plain_words(&all).into_iter().all(is_data), "{all}");
        }
    })
    .await;
}

#[tokio::test]
async fn the_digest_is_in_its_readers_language() {
    story(async |app| {
        Abroad::new(app).await.submit().await;
        app.mail().await;
        let mut mail = Vec::new();
        for _ in 0..4 {
            app.wait("12h").await;
            mail.extend(app.mail().await);
        }
        let digest = mail.iter().find(|letter| letter.number.is_none()).unwrap();
        assert_has(&digest.subject, &["1 demande"]);
        assert_has(&digest.text, &["Déplacement pour Bo Lindqvist (REQ-1001)", "UTC-4"]);
    })
    .await;
}

#[tokio::test]
async fn an_authors_mail_goes_out_in_each_translation_and_in_one_message_to_those_who_read_alike() {
    story(async |app| {
        let abroad = Abroad::new(app).await;
        let felix = app.person("Felix Brandt").await;
        let send = async |name: &str, to: [&str; 2]| {
            let mut definition = travel();
            let config = json!({ "to": to.map(|email| format!("user:{email}")), "subject": "By {{means}}", "body": "**{{means}}**" });
            (definition["name"], definition["sendEmail"]) = (name.into(), false.into());
            definition["steps"] = json!([{ "id": "tell", "type": "notification", "config": config }]);
            definition["translations"]["fr"]["steps"] = json!({});
            definition["translations"]["de"]["steps"] = json!({ "tell": { "subject": "Mit der {{means}}", "body": "Per {{means}}" } });
            felix.submit(&app.publish(definition).await, json!({ "means": "rail" })).await.expect(201);
            let line = |letter: &Letter| format!("{}: {} / {}", letter.to.join(" "), letter.subject, letter.text.trim());
            app.mail().await.iter().map(line).collect::<Vec<_>>()
        };
        assert_eq!(
            send("A", [&abroad.bo.email, &abroad.maya.email]).await,
            ["bo@example.com: Mit der Bahn / Per Bahn", "maya@example.com: By Railway / **Railway**"]
        );
        assert_eq!(send("B", [&felix.email, &abroad.maya.email]).await, ["felix@example.com maya@example.com: By Railway / **Railway**"]);
    })
    .await;
}

#[tokio::test]
async fn a_requests_mail_has_its_number_is_one_thread_and_has_its_button_before_the_answers() {
    story(async |app| {
        let abroad = Abroad::new(app).await;
        let (first, second) = (abroad.submit().await, abroad.submit().await);
        assert_eq!([&first["number"], &second["number"]], ["REQ-1001", "REQ-1002"]);
        abroad.maya.approve(&first).await.expect(200);
        let mut mail = app.mail().await;
        mail.sort_by_key(|letter| letter.number.clone());
        let numbers: Vec<_> = mail.iter().map(|letter| letter.number.as_deref().unwrap()).collect();
        assert_eq!(numbers, ["REQ-1001", "REQ-1001", "REQ-1002"]);
        assert!(mail[0].references.is_some() && mail[0].references == mail[1].references);
        assert_ne!(mail[0].references, mail[2].references);

        let Letter { text, html, .. } = &mail[2];
        assert!(text.find("/inbox/").unwrap() < text.find("Remark\nLine one\nLine <two>").unwrap());
        assert!(html.find("/inbox/").unwrap() < html.find("Line one<br>Line &lt;two&gt;").unwrap());
    })
    .await;
}
