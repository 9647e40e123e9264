//! Publishing, after showing what will change.

use countersign_domain::{
    people::Permission,
    workflows::{Definition, editing},
};
use countersign_ui::{self as ui, DialogButton, call::CallError};
use leptos::{prelude::*, task::spawn_local};

use super::{Editor, changes, problems, saving::DraftSaver};
use crate::workflows::server::{load_version, open_workflow, publish_draft};

pub fn button(editor: Editor) -> Option<AnyView> {
    let may_publish = editor.may(Permission::WorkflowPublish) && editor.read_only.is_none();
    may_publish.then(|| {
        view! {
            <DialogButton
                label="Publish"
                class="button primary"
                title="Publish this workflow"
                content=move |close| content(editor, close)
            />
        }
        .into_any()
    })
}

/// Loads the published version again, because someone else may have published since this page was opened.
async fn published(editor: Editor) -> Result<(i32, Definition), CallError> {
    let (view, _) = open_workflow(editor.id).await?;
    Ok((
        view.version,
        if view.version == 0 {
            Definition::blank(&view.definition.name)
        } else {
            load_version(editor.id, view.version).await?
        },
    ))
}

fn content(editor: Editor, close: Callback<()>) -> AnyView {
    editor.saver.get_value().save();
    let (refusal, pending) = (RwSignal::new(Vec::new()), RwSignal::new(false));
    let listed = move |errors: bool| -> Vec<String> {
        let findings = editor.findings.get().into_iter().filter(|finding| finding.is_error == errors);
        findings
            .map(|finding| {
                format!(
                    "{}: {}",
                    problems::place(&editor.definition.read(), &finding.problem.path),
                    finding.problem.message
                )
            })
            .collect()
    };
    let publish = move |_| {
        pending.set(true);
        let revision = editor.saver.with_value(|saver| saver.saved.get_untracked().1);
        spawn_local(async move {
            match publish_draft(editor.id, revision).await {
                Ok(version) => {
                    editor.version.try_set(version);
                    let effect = "Requests under way finish on their own version.";
                    editor.notices.try_set(vec![format!("Version {version} is published. {effect}")]);
                    close.try_run(());
                }
                Err(refused) => drop((refusal.try_set(refused.messages()), pending.try_set(false))),
            }
        });
    };
    let review = move |(version, before): (i32, Definition)| {
        let since = if version == 0 {
            "This is the first version".to_owned()
        } else {
            format!("Changes since version {version}")
        };
        let cannot = move || pending.get() || editor.has_errors() || !editor.saver.with_value(DraftSaver::is_saved);
        let conflict = move || {
            editor.saver.with_value(|saver| saver.conflict.get()).map(|theirs| {
                let message = format!("{} changed this draft. Close this, and choose whose to keep.", theirs.authors);
                view! { <div class="notice warning"><p>{message}</p></div> }
            })
        };
        view! {
            {conflict}
            {move || ui::problem_list(if editor.has_errors() { listed(true) } else { refusal.get() })}
            {move || {
                listed(false)
                    .into_iter()
                    .map(|warning| view! { <div class="notice warning"><p>{warning}</p></div> })
                    .collect_view()
            }}
            <section>
                <h3 class="section-title">{since}</h3>
                {changes::list(editor, editing::changes(&before, &editor.definition.read_untracked()))}
            </section>
            <div class="actions dialog-actions">
                <button type="button" class="button primary" disabled=cannot on:click=publish>
                    {format!("Publish version {}", version + 1)}
                </button>
                <p class="help">"Its steps will act with your rights."</p>
            </div>
        }
        .into_any()
    };
    ui::loading(published(editor), review)
}
