use countersign_domain::workflows::{Category, Definition, OnBehalfOf, TARGET_USER, views::Availability};
use countersign_ui::{self as ui, call::CallError};
use leptos::{prelude::*, task::spawn_local};
use leptos_router::hooks::use_navigate;

use super::{
    Editor, catalog,
    controls::{self, Binding, DraftPart},
    privacy,
    saving::DraftSaver,
    triggers,
};
use crate::workflows::server::{delete_workflow, move_workflow, set_availability};

pub fn tab(editor: Editor) -> AnyView {
    let part = DraftPart::whole(editor);
    let category = Binding::new(editor, "category", move || editor.definition.read().category, set_category);
    let categories =
        Category::WORDS.iter().map(|(_, category)| (*category, category.title().to_owned())).collect::<Vec<_>>();
    let subjects = move || {
        let fields = editor
            .definition
            .read()
            .variables
            .iter()
            .map(|field| (Some(field.name.clone()), field.title()))
            .collect::<Vec<_>>();
        [(None, "Nothing in particular".to_owned())].into_iter().chain(fields).collect()
    };
    let is_self_service = Memo::new(move |_| category.get() == Category::UserSelfService);
    let on_behalf = part.bind("onBehalfOf", |draft| Some(&mut draft.on_behalf_of));
    let whom = || {
        let options = [
            (OnBehalfOf::Allowed, "Anybody, with an account or without"),
            (OnBehalfOf::Internal, "People who have an account"),
            (OnBehalfOf::Never, "Nobody"),
        ];
        options.map(|(value, label)| (value, label.to_owned())).to_vec()
    };
    let public = part.bind("publicForm", |draft| Some(&mut draft.public_form));
    let public_path = format!("/public/{}", editor.id);
    let public_link = move || {
        public.get().then(|| {
            view! {
                <p class="help">
                    "Once it is published, give out "
                    <a href=public_path.clone() target="_blank" rel="external">"the public form's address"</a> "."
                </p>
            }
        })
    };
    let group = move |bound: Binding<Option<String>>, label, none: &'static str, help| {
        controls::optional_group(bound.or_empty(), label, help, none)
    };
    view! {
        <div class="designer-sheet stack">
            {controls::line(part.bind("name", |draft| Some(&mut draft.name)), "Name", "")}
            {controls::paragraph(
                part.bind("description", |draft| Some(&mut draft.description)).or_empty(),
                "Description",
                "Shown in the catalog.",
            )}
            {controls::select(
                category,
                "Category",
                "Self-service is about one person, targetUser: the submitter, or someone they may submit for.",
                move || categories.clone(),
            )}
            {move || {
                (!is_self_service.get()).then(|| {
                    controls::select(
                        part.bind("subjectVariable", |draft| Some(&mut draft.subject_variable)),
                        "What a request is about",
                        "If this is a person, naming someone else needs the on-behalf-of permission.",
                        subjects,
                    )
                })
            }}
            {controls::select(
                on_behalf,
                "On whose behalf it may be requested",
                "Only by people who hold that permission.",
                whom,
            )}
            {controls::switch(
                part.bind("inCatalog", |draft| Some(&mut draft.in_catalog)),
                "List it in the catalog",
                "Otherwise only a form, an app or an agent can start it.",
            )}
            {catalog::settings(editor)}
            {privacy::settings(editor)}
            {controls::switch(
                public,
                "Let people with no account request it",
                "They confirm their e-mail address first.",
            )}
            {public_link}
            {group(
                part.bind("allowedGroup", |draft| Some(&mut draft.allowed_group)),
                "Who it may be requested for",
                "Everyone",
                "",
            )}
            {group(
                part.bind("viewersGroup", |draft| Some(&mut draft.viewers_group)),
                "Who else sees every request",
                "Nobody",
                "",
            )}
            {group(
                part.bind("ownerGroup", |draft| Some(&mut draft.owner_group)),
                "The group that it belongs to",
                "None",
                "It appears on that group's page, whose managers may change and publish it.",
            )}
            {controls::sign_in(
                part.bind("signIn.maxAge", |draft| Some(&mut draft.sign_in.max_age)),
                part.bind("signIn.acr", |draft| Some(&mut draft.sign_in.acr)),
            )}
            {triggers::list(editor)}
            {controls::switch(
                part.bind("sendEmail", |draft| Some(&mut draft.send_email)),
                "E-mail people about assignments and outcomes",
                "",
            )}
            {used_by(editor)}
            {editor
                .read_only
                .is_none()
                .then(|| view! { <hr /> {organization(editor)} {availability(editor)} {deletion(editor)} })}
        </div>
    }
    .into_any()
}

/// Leaving self-service turns the `targetUser` that it provided into a declared field, so that steps keep working.
fn set_category(draft: &mut Definition, category: Category) {
    let mut variables = draft.all_variables();
    // Only the provided one is wanted, and not what the others have taken on from their sections and sources.
    variables.splice(variables.len() - draft.variables.len().., draft.variables.clone());
    if category == Category::UserSelfService {
        variables.retain(|variable| !(variable.name == TARGET_USER && variable.self_service));
        draft.subject_variable = Some(TARGET_USER.into());
    }
    (draft.category, draft.variables) = (category, variables);
}

fn used_by(editor: Editor) -> AnyView {
    let list = match editor.surroundings.with_value(|choices| choices.used_by.clone()) {
        none if none.is_empty() => ui::hint("No form, app, agent or other workflow refers to it."),
        some => ui::affected_list(some),
    };
    ui::section("Used by", list)
}

/// Moves the workflow to another organization. The page then reloads, since other groups and roles apply.
fn organization(editor: Editor) -> Option<AnyView> {
    if editor.surroundings.with_value(|choices| choices.organizations.is_empty()) {
        return None;
    }
    let stored = Memo::new(move |_| editor.definition.read().organization_id);
    let (chosen, refusal) = (RwSignal::new(None), RwSignal::new(None));
    let wanted = move || chosen.get().unwrap_or_else(|| stored.get());
    let choose = move |organization| {
        chosen.set(Some(organization));
        refusal.set(None);
    };
    let send = move |_| {
        let to = untrack(wanted);
        spawn_local(async move {
            match move_workflow(editor.id, to).await {
                Ok(()) => drop(window().location().reload()),
                Err(CallError(refused)) => {
                    let message = refused.errors.into_iter().next().map_or(refused.message, |problem| problem.message);
                    refusal.try_set(Some(message));
                }
            }
        });
    };
    let dismiss = move |_| {
        ui::ignore_second_click();
        chosen.set(None);
    };
    // A move is a new revision: it would put unsaved edits in conflict, or undo a move that this page does not show.
    let is_unsaved = move || !editor.saver.with_value(DraftSaver::is_saved);
    let actions = move || {
        view! {
            {move || refusal.get().map(|message| view! { <p class="problem" role="alert">{message}</p> })}
            <div class="actions">
                <button type="button" class="button primary" disabled=is_unsaved on:click=send>"Move workflow"</button>
                <button type="button" class="button" on:click=dismiss>"Leave it where it is"</button>
            </div>
            {move || is_unsaved().then(|| ui::hint("It can move once the draft is saved."))}
        }
    };
    let control = controls::organization(Binding::custom(editor, "organizationId", wanted, choose));
    Some(view! { {control} <Show when=move || wanted() != stored.get()>{actions}</Show> }.into_any())
}

fn availability(editor: Editor) -> AnyView {
    let choose = move |wanted: Availability| {
        let before = editor.availability.get_untracked();
        editor.availability.set(wanted);
        spawn_local(async move {
            if let Err(refused) = set_availability(editor.id, wanted).await {
                drop((editor.availability.try_set(before), editor.notices.try_set(refused.messages())));
            }
        });
    };
    let options = [
        (Availability::Enabled, "Enabled"),
        (Availability::NoNewSubmissions, "No new submissions"),
        (Availability::Disabled, "Disabled"),
    ];
    let help = "This takes effect at once. With no new submissions, requests under way finish; when disabled, \
        they cannot be decided either.";
    controls::segmented(
        "availability",
        "Availability",
        help,
        &options,
        editor.availability.into(),
        Callback::new(choose),
    )
}

fn deletion(editor: Editor) -> AnyView {
    let navigate = use_navigate();
    let delete = move |_| {
        let navigate = navigate.clone();
        spawn_local(async move {
            match delete_workflow(editor.id).await {
                Ok(()) => navigate(&untrack(|| editor.home()), Default::default()),
                Err(refused) => drop(editor.notices.try_set(refused.messages())),
            }
        });
    };
    view! {
        <details class="confirm">
            <summary class="button">"Delete workflow"</summary>
            <div class="stack">
                <p>
                    "It leaves the catalog and the list of workflows for good. \
                     If it has requests it is archived instead: their history stays, and those under way finish. \
                     It is also archived if a webhook is narrowed to it, and the webhook stays."
                </p>
                <div class="actions">
                    <button type="button" class="button danger" on:click=delete>"Yes, delete it"</button>
                </div>
            </div>
        </details>
    }
    .into_any()
}
