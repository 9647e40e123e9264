//! Pages and mail say what happened, to those whom it concerns.

use serde_json::{Value, json};

use crate::support::{approval, id, open_task, self_service, story};

const GUS: &str = "gus@guest.example";

fn maya_approves() -> Value {
    json!([approval("ask", json!({ "approvers": ["user:maya@example.com"] }))])
}

#[tokio::test]
async fn a_finished_request_names_the_groups_that_it_really_changed() {
    story(async |app| {
        let company = app.company().await;
        app.group("sales", "Sales team", &[&company.bo]).await;
        app.group("legal", "Legal team", &[]).await;
        app.admin.patch(&format!("/api/users/{}/profile", company.bo.id), json!({ "department": "sales" })).await.expect(200);
        let membership = json!({ "group": "{{targetUser.profile.department}}", "user": "{{targetUser.id}}" });
        let steps = json!([
            { "id": "leave", "type": "group_remove", "config": membership },
            { "id": "move", "type": "profile_update", "config": { "userId": "{{targetUser.id}}", "attributes": { "department": "legal" } } },
            { "id": "enter", "type": "group_add", "config": membership },
        ]);
        let run = company.bo.submit(&app.publish(self_service("Move", json!([]), steps)).await, json!({})).await.expect(201);

        let page = app.browser(&company.bo.email).await.get(&format!("/requests/{}", id(&run))).await;
        page.shows(200, "Removed Bo Lindqvist from Sales team").shows(200, "Added Bo Lindqvist to Legal team");
        page.hides("from Legal team");
    })
    .await;
}

#[tokio::test]
async fn mail_is_only_for_somebody_if_the_request_is_and_prints_the_labels_of_choices() {
    story(async |app| {
        let company = app.company().await;
        let options = json!([{ "value": "Laptop", "label": "Notebook" }, { "value": "Phone", "label": "Mobile" }]);
        let variables = json!([
            { "name": "item", "type": "select", "options": options },
            { "name": "extras", "type": "multiselect", "options": options },
        ]);
        let body = "{{ item | upper }}, {{ 'A ' ~ item if item else 'none' }}, {{ item | string }}, {{ extras | join('/') }}, \
            {% for extra in extras %}{{ extra }} {% endfor %}{% if item == 'Laptop' %}with a bag{% endif %}";
        let note = json!({ "to": ["user:felix@example.com"], "subject": "Order a {{item}}", "body": body });
        let steps = json!([{ "id": "tell", "type": "notification", "config": note }, maya_approves()[0]]);
        let workflow = app.publish(json!({ "name": "Stock", "variables": variables, "steps": steps })).await;
        company.bo.submit(&workflow, json!({ "item": "Laptop", "extras": ["Laptop", "Phone"] })).await.expect(201);

        let mail = app.mail().await;
        let subjects: Vec<_> = mail.iter().map(|letter| letter.subject.as_str()).collect();
        assert_eq!(subjects, ["Order a Notebook", "Approval needed: Stock from Bo Lindqvist"]);
        assert!(mail[0].text.contains("NOTEBOOK, A Notebook, Laptop, Notebook/Mobile, Notebook Mobile with a bag"), "{mail:#?}");
    })
    .await;
}

#[tokio::test]
async fn a_comment_reaches_whoever_has_the_request_once() {
    story(async |app| {
        let company = app.company().await;
        let run = company.request_for_bo().await;
        app.delegate(&company.maya, &company.felix, 0..=1).await.expect(201);
        let told = async |by: &crate::support::Person| {
            app.mail().await;
            by.act(&run, "comments", json!({ "comment": "By Friday, please" })).await.expect(201);
            let news = app.news().await.into_iter();
            news.map(|line| line.replace("@example.com: New comment: Finance reports access for Bo Lindqvist", ""))
                .collect::<Vec<_>>()
        };
        assert_eq!(told(&company.hana).await, ["bo", "felix", "maya"]);
        assert_eq!(told(&company.felix).await, ["bo", "hana", "maya"]);
        assert_eq!(told(&company.bo).await, ["felix", "hana", "maya"]);
    })
    .await;
}

#[tokio::test]
async fn the_link_from_before_a_resubmission_leads_to_the_new_round() {
    story(async |app| {
        let company = app.company().await;
        let first = company.request_for_bo().await;
        company.maya.decide(&first, json!({ "decision": "send_back" })).await.expect(200);
        let second = company.hana.act(&first, "resubmit", json!({})).await.expect(200);

        let page = app.browser(&company.maya.email).await.get(&format!("/inbox/{}", id(open_task(&first)))).await;
        page.shows(200, &format!(r#"name="approval" value="{}""#, id(open_task(&second))))
            .hides("not waiting for your decision");
    })
    .await;
}

#[tokio::test]
async fn an_unlisted_public_form_works_for_account_holders_and_says_why_it_was_rejected() {
    story(async |app| {
        let company = app.company().await;
        let mut definition = self_service("Visitor pass", json!([]), maya_approves());
        (definition["publicForm"], definition["inCatalog"]) = (true.into(), false.into());
        let form = format!("/public/{}", app.publish(definition).await);

        app.anonymous().post_form(&form, &[("email", &company.bo.email)]).await.shows(200, "Check your e-mail");
        let letter = app.mail().await.remove(0);
        assert_eq!(letter.subject, "Sign in to request: Visitor pass");
        let link = letter.text.split_whitespace().find(|word| word.contains("/catalog/")).unwrap();
        app.browser(&company.bo.email).await.get(link).await.shows(200, "Submit request");
        assert_eq!(company.bo.list("/api/request-catalog", "name").await, ["Finance reports access"]);

        app.anonymous().post_form(&form, &[("email", GUS)]).await.shows(200, "Check your e-mail");
        app.press(&app.link_for(GUS).await, "Submit", &[("name", "Gus Gale")]).await.shows(200, "has been sent");
        app.mail().await;
        let run = company.maya.reload(&json!({ "id": company.maya.inbox().await[0] })).await.expect(200);
        company.maya.decide(&run, json!({ "decision": "reject", "comment": "We are <closed> then" })).await.expect(200);
        let letter = app.letter_to(GUS).await;
        assert!(letter.text.contains("The reason: We are <closed> then"), "{letter:#?}");
        app.open(&letter.links()[0]).await.shows(200, "We are &lt;closed&gt; then");
    })
    .await;
}

#[tokio::test]
async fn presets_that_were_saved_as_text_show_the_fields_that_depend_on_them() {
    story(async |app| {
        let company = app.company().await;
        let variables = json!([
            { "name": "amount", "type": "number" },
            { "name": "urgent", "type": "boolean" },
            { "name": "why", "type": "text", "required": true, "visibleWhen": "amount > 1000" },
            { "name": "deadline", "type": "string", "required": true, "visibleWhen": "urgent" },
        ]);
        let workflow = app.publish(self_service("Order", variables, maya_approves())).await;
        let presets = json!({ "amount": "5000", "urgent": "false" });
        let form = app
            .admin
            .create("/api/forms", json!({ "name": "Large order", "workflowId": workflow, "presets": presets }))
            .await;

        let page = app.browser(&company.bo.email).await.get(&format!("/forms/{form}")).await;
        let is_concealed = |label: &str| {
            let before = page
                .text
                .split_once(&format!(r#"<label for="submit_request_form-form-{form}-variables-{label}">"#))
                .unwrap()
                .0;
            before.rsplit("<div").nth(1).unwrap().contains("concealed")
        };
        assert_eq!([is_concealed("why"), is_concealed("deadline")], [false, true], "{}", page.text);
    })
    .await;
}

#[tokio::test]
async fn a_page_that_cannot_be_opened_shows_no_list() {
    story(async |app| {
        let company = app.company().await;
        company.request_for_bo().await;
        let page = app.browser(&company.bo.email).await.get("/runs").await;
        page.shows(403, "You cannot open this").hides("Finance reports access");
        app.admin.get("/runs").await.shows(200, "Finance reports access").hides("You cannot open this");
    })
    .await;
}
