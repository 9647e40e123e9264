use serde_json::json;

use super::{add, approved_grant, codes};
use crate::support::{id, open_task, story};

#[tokio::test]
async fn duplicates_and_held_access_are_pointed_out() {
    story(async |app| {
        let (bo, maya) = (app.person("Bo Lindqvist").await, app.person("Maya Chen").await);
        app.group("lab", "Lab", &[]).await;
        let workflow = app.publish(approved_grant("Lab pass", &[&maya], "lab")).await;
        let on_form = async || {
            bo.post(&format!("/api/request-catalog/{workflow}/notices"), json!({})).await.expect(200)["items"].take()
        };
        assert_eq!(on_form().await, json!([]));
        let first = bo.submit(&workflow, json!({})).await.expect(201);
        assert_eq!((codes(&first["notices"]), codes(&on_form().await)), (vec![], vec!["ALREADY_REQUESTED"]));
        let form = bo.get(&format!("/api/request-catalog/{workflow}")).await.expect(200);
        assert_eq!(codes(&form["notices"]), ["ALREADY_REQUESTED"]);

        let second = bo.submit(&workflow, json!({})).await.expect(201);
        assert_eq!(codes(&second["notices"]), ["ALREADY_REQUESTED"]);
        maya.get(&format!("/inbox/{}", id(open_task(&second)))).await.shows(200, "The same request is open already");
        maya.approve(&first).await.expect(200);
        assert_eq!(codes(&maya.reload(&second).await.expect(200)["notices"]), ["ALREADY_HELD"]);
    })
    .await;
}

#[tokio::test]
async fn a_workflow_can_refuse_duplicates_even_at_the_same_instant() {
    story(async |app| {
        let (bo, maya) = (app.person("Bo Lindqvist").await, app.person("Maya Chen").await);
        app.group("lab", "Lab", &[]).await;
        let mut definition = approved_grant("Lab pass", &[&maya], "lab");
        definition["duplicates"] = "refuse".into();
        let workflow = app.publish(definition).await;
        for _ in 0..5 {
            let (first, second) = tokio::join!(bo.submit(&workflow, json!({})), bo.submit(&workflow, json!({})));
            let (accepted, refused) = if first.status == 201 { (first, second) } else { (second, first) };
            refused.refused(409, "ALREADY_REQUESTED");
            bo.act(&accepted.expect(201), "cancel", json!({})).await.expect(200);
        }
    })
    .await;
}

#[tokio::test]
async fn the_approver_sees_context_but_nothing_confidential() {
    story(async |app| {
        let (bo, maya) = (app.person("Bo Lindqvist").await, app.person("Maya Chen").await);
        let (ada, cy) = (app.person("Ada Abbot").await, app.person("Cy Dale").await);
        for person in [&bo, &ada, &cy] {
            app.admin
                .patch(&format!("/api/users/{}/profile", person.id), json!({ "department": "Research" }))
                .await
                .expect(200);
        }
        app.group("lab", "Lab", &[&ada, &maya]).await;
        app.group("wiki", "Wiki", &[&bo]).await;
        app.group("leave", "Medical leave", &[]).await;
        let mut confidential = approved_grant("Leave", &[], "leave");
        confidential["confidential"] = true.into();
        bo.submit(&app.publish(confidential).await, json!({})).await.expect(201);
        let rule = json!({ "name": "Away", "groups": ["leave", "lab"] });
        app.admin.post("/api/conflict-rules", rule).await.expect(201);
        add(app, "lab", &bo, json!({})).await.expect(409);

        let workflow = app.publish(approved_grant("Lab pass", &[&maya], "lab")).await;
        let earlier = bo.submit(&workflow, json!({})).await.expect(201);
        maya.decide(&earlier, json!({ "decision": "reject", "comment": "Not yet" })).await.expect(200);
        let run = bo.submit(&workflow, json!({})).await.expect(201);
        let task = id(open_task(&run));
        let context = maya.get(&format!("/api/approvals/{task}/context")).await.expect(200);
        assert_eq!((&context["groups"], &context["groupCount"]), (&json!(["Wiki"]), &json!(1)));
        assert_eq!(context["peers"], json!([{ "name": "Lab", "holding": 1, "total": 2 }]));
        assert_eq!(
            [&context["earlierRequests"][0]["number"], &context["earlierRequests"][0]["status"]],
            [&earlier["number"], &json!("rejected")]
        );
        maya.get(&format!("/inbox/{task}")).await.shows(200, "conflicts with other access").hides("Medical leave");
        maya.approve(&run).await.shows(409, "ACCESS_CONFLICT").hides("Medical leave");
    })
    .await;
}
