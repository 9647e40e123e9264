#[cfg(feature = "ssr")]
use countersign_core::{Error, people::users, schedules, workflows::drafts};
use countersign_domain::{
    choices::ChoiceList,
    ids::{ScheduleId, WorkflowId},
    paging::{Listing, NameFilter},
    schedules::Schedule,
    workflows::Variable,
};
#[cfg(feature = "ssr")]
use countersign_domain::{paging::Paging, people::Permission, schedules::ScheduleSettings};
use countersign_ui::{
    self as ui, Column, Filters, Icon, PageTitle, Row, Table,
    call::{CallError, JsonCall},
    forms::{FormBuilder, action},
    saved_notice,
};
#[cfg(feature = "ssr")]
use countersign_ui::{call::serve, forms::handler::*};
use leptos::prelude::*;
#[cfg(feature = "ssr")]
use serde_json::json;

use crate::portals::preset;

const PATH: &str = "/schedules";

const STATES: [(&str, &str); 3] = [("on", "On"), ("off", "Off"), ("failing", "Could not start")];

type Schedules = (Listing<Schedule>, Vec<(WorkflowId, String)>, String);

#[server(prefix = "/fn", endpoint = "list_schedules", protocol = JsonCall)]
async fn list_schedules(cursor: Option<String>, #[server(default)] filter: NameFilter) -> Result<Schedules, CallError> {
    serve(async |core, actor| {
        let page = schedules::listing(&core, &actor, &filter, &Paging { limit: None, cursor }).await?;
        Ok((page, drafts::names(&core, &actor).await?, core.settings().time_zone.clone()))
    })
    .await
}

/// Returns the schedule, its workflow's fields, and whether the caller may search for people.
#[server(prefix = "/fn", endpoint = "load_schedule", protocol = JsonCall)]
async fn load_schedule(id: ScheduleId) -> Result<(Schedule, Vec<Variable>, bool), CallError> {
    serve(async |core, actor| {
        Ok((
            schedules::get(&core, &actor, id).await?,
            schedules::fields(&core, &actor, id).await?,
            actor.has(Permission::UserRead),
        ))
    })
    .await
}

/// Adds a schedule, unless there is an `id`.
#[action(save_schedule, answers)]
struct SaveSchedule {
    #[hidden]
    id: Option<ScheduleId>,
    name: String,
    workflow_id: Option<WorkflowId>,
    cron: String,
    time_zone: Option<String>,
    #[name = "onBehalfOfUserId"]
    target: Option<String>,
    enabled: bool,
}

#[cfg(feature = "ssr")]
async fn save_schedule(core: &Core, actor: &Actor, form: Form<SaveSchedule>) -> ActionResult {
    let (form, stored_answers) = match form.id {
        Some(id) => {
            let schedule = schedules::get(core, actor, id).await?;
            let mut stored = json!(schedule);
            stored["answers"] = stored["variables"].take();
            (form.over(&stored)?, schedule.variables)
        }
        None => (form, Default::default()),
    };
    let variables = form.answers_over(&stored_answers);
    let SaveSchedule { id, name, workflow_id, cron, time_zone, target, enabled } = form.into_input();
    let workflow_id = workflow_id.ok_or_else(|| Error::invalid(SaveSchedule::WORKFLOW_ID, "Choose a workflow."))?;
    let on_behalf_of_user_id = match target {
        Some(person) => Some(users::resolve(core, actor, SaveSchedule::TARGET, &person).await?),
        None => None,
    };
    let settings = ScheduleSettings {
        name,
        workflow_id,
        cron,
        time_zone,
        variables,
        on_behalf_of_user_id,
        enabled: Some(enabled),
    };
    Ok(Outcome::saved(format!("{PATH}/{}", schedules::save(core, actor, id, &settings).await?.id)))
}

#[action(delete_schedule)]
struct DeleteSchedule {
    #[hidden]
    id: ScheduleId,
}

#[cfg(feature = "ssr")]
async fn delete_schedule(core: &Core, actor: &Actor, form: Form<DeleteSchedule>) -> ActionResult {
    schedules::delete(core, actor, form.id).await?;
    Ok(Outcome::saved(PATH))
}

fn timing(inputs: FormBuilder, name: &str, cron: &str, zone: &str) -> Vec<AnyView> {
    vec![
        inputs.required(SaveSchedule::NAME, "Name", name, ""),
        inputs.required(
            SaveSchedule::CRON,
            "When",
            cron,
            "Minute, hour, day, month and weekday. 0 7 * * MON is Mondays at seven.",
        ),
        inputs.required(SaveSchedule::TIME_ZONE, "Time zone", zone, "Like Europe/Oslo."),
    ]
}

/// Formats an RFC 3339 time as the clock reads in the schedule's own time zone.
fn local(time: &str) -> String {
    format!("{} (UTC{})", time.get(..16).unwrap_or_default().replace('T', " "), time.get(19..).unwrap_or_default())
}

fn state(schedule: &Schedule) -> AnyView {
    match (schedule.enabled, &schedule.error) {
        (false, _) => ui::pill("Off", "neutral"),
        (true, None) => ui::pill("On", "good"),
        (true, Some(_)) => ui::pill("Could not start", "bad"),
    }
}

fn table(listing: Listing<Schedule>) -> AnyView {
    let columns = vec![
        Column::title("Name").sort("name"),
        Column::new("Next start"),
        Column::new("With the rights of"),
        Column::brief("State"),
    ];
    let row = |schedule: Schedule| {
        let state = state(&schedule);
        Row::new()
            .title(Some(format!("{PATH}/{}", schedule.id)), schedule.name, schedule.workflow_name)
            .text(schedule.next_times.first().map(|time| local(time)).unwrap_or_default())
            .text(schedule.configured_by_name)
            .cell(state)
    };
    let empty = ui::empty_state("No schedules yet", "A schedule starts a workflow by the clock.");
    Table::of("Schedules", columns, listing, row).sorted_by("name").empty_unless(&["q", "state"], empty).view()
}

#[component]
pub fn SchedulesPage() -> impl IntoView {
    let content = |(page, workflows, zone): Schedules| {
        let inputs = SaveSchedule::form(None);
        let mut fields = timing(inputs, "", "0 7 * * MON", &zone);
        fields.insert(
            1,
            inputs.choose_or_search(
                &inputs.control(
                    SaveSchedule::WORKFLOW_ID,
                    "Workflow",
                    true,
                    "You fill in its form next, and then turn it on.",
                ),
                None,
                (workflows, ChoiceList::Workflows),
                None,
            ),
        );
        let filters = Filters::new(PATH).search("Search schedules").states("State", "Any state", &STATES);
        (inputs.folded("Add a schedule", inputs.form("Add", fields)), filters.view(), table(page)).into_any()
    };
    view! {
        <PageTitle text="Schedules" />
        <div class="page wide">
            <h1>"Schedules"</h1>
            {ui::page(ui::name_filter(), |(filter, cursor)| list_schedules(cursor, filter), content)}
        </div>
    }
}

#[component]
pub fn SchedulePage() -> impl IntoView {
    ui::page(ui::path_id(), async |id: Result<ScheduleId, CallError>| load_schedule(id?).await, content)
}

fn content((schedule, answers, may_search): (Schedule, Vec<Variable>, bool)) -> AnyView {
    let inputs = SaveSchedule::form(Some(schedule.id));
    let mut fields = timing(inputs, &schedule.name, &schedule.cron, &schedule.time_zone);
    let target = inputs.control(SaveSchedule::TARGET, "For whom", false, "If the workflow is about a person.");
    fields.push(inputs.person(&target, schedule.on_behalf_of_email.as_deref().unwrap_or_default(), may_search));
    fields.extend(answers.iter().map(|field| preset(inputs, "variables", field, schedule.variables.get(&field.name))));
    fields.push(
        view! {
            <div class="wide">
                <input type="hidden" name=SaveSchedule::WORKFLOW_ID value=schedule.workflow_id.to_string() />
                {inputs.checkbox(SaveSchedule::ENABLED, "true", "On", schedule.enabled)}
            </div>
        }
        .into_any(),
    );
    let times = schedule.next_times.iter().map(|time| view! { <li>{local(time)}</li> }).collect_view();
    view! {
        <PageTitle text=schedule.name.clone() />
        <div class="page narrow">
            <a class="back" href=PATH>{Icon::Back.view()} "Schedules"</a>
            <div class="heading"><h1>{schedule.name.clone()}</h1>{state(&schedule)}</div>
            <p class="lead">
                {format!("Starts {}, with the rights of {}. ", schedule.workflow_name, schedule.configured_by_name)}
                {schedule.last_run_id.map(|run| view! { <a href=format!("/requests/{run}")>"See the last run"</a> })}
            </p>
            {saved_notice()}
            {schedule.error.clone().map(|cause| view! { <p class="notice bad">{cause}</p> })}
            {schedule.enabled.then(|| ui::section("Next times", view! { <ol class="timeline">{times}</ol> }))}
            {ui::section("Settings", inputs.form("Save", fields))}
            {DeleteSchedule::form(schedule.id).confirmed(
                "Delete",
                "The runs that it has started stay.",
                "Yes, delete it",
            )}
        </div>
    }
    .into_any()
}
