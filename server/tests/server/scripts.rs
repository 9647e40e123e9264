use serde_json::{Value, json};

use crate::support::{Person, TestApp, self_service, story};

fn transform(script: &str) -> Value {
    json!({
        "id": "compute", "type": "transform", "outputKey": "computed",
        "config": { "script": script, "outputs": ["result"] },
    })
}

async fn run_script(app: &TestApp, person: &Person, script: &str) -> Value {
    let workflow =
        app.publish(self_service(&countersign_core::random_secret(), json!([]), json!([transform(script)]))).await;
    let run = person.submit(&workflow, json!({})).await.expect(201);
    assert_eq!(run["status"], "running");
    app.work().await;
    person.reload(&run).await.expect(200)
}

#[tokio::test]
async fn a_script_sets_only_its_declared_outputs() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        let script = "vars.submitter.id = 'x'; return { result: vars.submitter.firstName, submitter: { id: 'x' }, targetUser: { id: 'x' }, extra: 1 };";
        let variables = &run_script(app, &bo, script).await["variables"];
        assert_eq!([&variables["result"], &variables["computed"]["result"]], ["Bo", "Bo"]);
        assert_eq!([&variables["submitter"]["id"], &variables["targetUser"]["id"]], [&bo.id, &bo.id]);
        assert_eq!(variables.get("extra"), None);
    })
    .await;
}

#[tokio::test]
async fn a_script_has_no_way_out() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        let script = "return { result: ['fetch', 'require', 'process', 'std', 'os', 'setTimeout', 'XMLHttpRequest', 'print'].filter(name => name in globalThis) };";
        assert_eq!(run_script(app, &bo, script).await["variables"]["result"], json!([]));
    })
    .await;
}

#[tokio::test]
async fn a_script_that_misbehaves_fails_its_run_with_the_cause() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        for (script, cause) in [
            ("for (;;) {}", "The script was stopped after 1 s."),
            ("for (;;) { try { for (;;) {} } catch (error) {} }", "The script was stopped after 1 s."),
            ("return { result: /(a+)+b/.test('a'.repeat(60)) };", "The script was stopped after 1 s."),
            ("return { result: new Uint8Array(17 << 20).length };", "The script was stopped at 16 MB of memory."),
            (
                "const all = []; for (;;) all.push(new Uint8Array(1 << 16));",
                "The script was stopped at 16 MB of memory.",
            ),
            ("const deeper = () => deeper() + 1; return deeper();", "Script error: Maximum call stack size exceeded"),
            ("throw new Error('No such cost centre');", "Script error: No such cost centre"),
            ("return 3;", "The script must return an object, like return { total: 3 }."),
            ("return {};", "The script did not return \"result\"."),
            ("return { result: '\\0' };", "The output \"result\" contains a NUL character."),
            ("return { result: 'x'.repeat(300000) };", "The script returned more than 256 KB."),
        ] {
            let run = run_script(app, &bo, script).await;
            assert_eq!([&run["status"], &run["error"]], ["failed", cause], "{script}");
        }
        assert_eq!(
            run_script(app, &bo, "return { result: new Uint8Array(12 << 20).length };").await["status"],
            "completed"
        );
    })
    .await;
}

#[tokio::test]
async fn an_error_can_be_routed_and_a_cancelled_run_ignores_its_script() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        let mut failing = transform("throw 'broken';");
        failing["transitions"] = json!({ "error": "refuse" });
        let steps = json!([failing, { "id": "refuse", "type": "end", "config": { "status": "rejected" } }]);
        let workflow = app.publish(self_service("Routed", json!([]), steps)).await;
        let (routed, cancelled) =
            (bo.submit(&workflow, json!({})).await.expect(201), bo.submit(&workflow, json!({})).await.expect(201));
        bo.act(&cancelled, "cancel", json!({})).await.expect(200);
        app.work().await;
        assert_eq!(bo.reload(&routed).await.expect(200)["status"], "rejected");
        assert_eq!(bo.reload(&cancelled).await.expect(200)["status"], "cancelled");
    })
    .await;
}

#[tokio::test]
async fn a_script_that_does_not_compile_is_not_published() {
    story(async |app| {
        let (_, reply) = app.admin.try_publish(self_service("Broken", json!([]), json!([transform("return {")]))).await;
        assert!(reply.problems()[0].starts_with("steps[0].config.script: Script error: "));
    })
    .await;
}
