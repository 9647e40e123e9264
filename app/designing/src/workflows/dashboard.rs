//! How a workflow is doing. Each chart is an SVG beside the same figures in words.

#[cfg(feature = "ssr")]
use countersign_core::workflows::statistics;
use countersign_domain::{
    Timestamp,
    ids::WorkflowId,
    workflows::statistics::{DayVolume, OverdueTask, Statistics, StepTimes},
};
#[cfg(feature = "ssr")]
use countersign_ui::call::serve;
use countersign_ui::{
    self as ui, Icon, PageTitle,
    call::{CallError, JsonCall},
};
use leptos::prelude::*;

#[server(prefix = "/fn", endpoint = "load_dashboard", protocol = JsonCall)]
async fn load_dashboard(
    workflow: WorkflowId,
    days: Option<i32>,
) -> Result<(WorkflowId, Statistics, Timestamp), CallError> {
    serve(async |core, actor| Ok((workflow, statistics::of(&core, &actor, workflow, days).await?, core.now()))).await
}

#[component]
pub fn DashboardPage() -> impl IntoView {
    let (id, days) = (ui::path_id(), ui::query_value("days"));
    let key = move || (id(), days.get().and_then(|days| days.parse().ok()));
    ui::page(key, async |(id, days): (Result<WorkflowId, CallError>, _)| load_dashboard(id?, days).await, content)
}

fn content(
    (id, Statistics { name, volume, steps, overdue_count, overdue }, now): (WorkflowId, Statistics, Timestamp),
) -> AnyView {
    let period = |days: usize| {
        view! {
            <a
                href=format!("/workflows/{id}/dashboard?days={days}")
                aria-current=(days == volume.len()).then_some("page")
            >
                {format!("{days} days")}
            </a>
        }
    };
    let sum = |part: fn(&DayVolume) -> i64| volume.iter().map(part).sum::<i64>();
    let figures = [
        ("completed", "Completed", sum(|day| day.completed)),
        ("under-way", "Under way", sum(|day| day.under_way)),
        ("stopped", "Stopped", sum(|day| day.stopped)),
        ("overdue", "Overdue now", overdue_count),
    ];
    let figure = |(class, label, count): (&'static str, &'static str, i64)| {
        view! {
            <div class=class><dt>{label}</dt><dd>{count}</dd></div>
        }
    };
    let late = |task: OverdueTask| {
        ui::row(
            task.run_id.map(|run| format!("/requests/{run}")),
            task.title,
            String::new(),
            ui::waiting_since(task.opened_at, now),
        )
    };
    view! {
        <PageTitle text=format!("Dashboard · {name}") />
        <div class="page">
            <a class="back" href="/workflows">{Icon::Back.view()} "Workflows"</a>
            <h1>{name}</h1>
            <nav class="tabs" aria-label="Period">{[7, 30, 90, 365].map(period)}</nav>
            <dl class="figures">{figures.map(figure)}</dl>
            {ui::section("Requests by day", by_day(&volume))}
            {ui::section(
                "Time to decision",
                by_step(&steps).unwrap_or_else(|| ui::hint("Nothing was decided in this period.")),
            )}
            {ui::section(
                "Overdue",
                ui::rows(overdue.into_iter().map(late)).unwrap_or_else(|| ui::hint("Nothing is past its time limit.")),
            )}
        </div>
    }
    .into_any()
}

fn by_day(volume: &[DayVolume]) -> AnyView {
    let most = volume.iter().map(|day| day.completed + day.under_way + day.stopped).max().unwrap_or(0);
    let bars = |part: fn(&DayVolume) -> (i64, i64)| -> String {
        let parts = volume.iter().map(part).enumerate().filter(|(_, (_, count))| *count > 0);
        parts.map(|(index, (below, count))| format!("M{index}.1 {}h.8v-{count}h-.8z", most - below)).collect()
    };
    let day = |day: Option<&DayVolume>| day.map(|day| day.day.to_string());
    view! {
        <figure class="chart">
            <svg
                viewBox=format!("0 0 {} {}", volume.len(), most.max(1))
                preserveAspectRatio="none"
                role="img"
                aria-label=format!("Requests on each day, at most {most}")
            >
                <path class="completed" d=bars(|day| (0, day.completed)) />
                <path class="under-way" d=bars(|day| (day.completed, day.under_way)) />
                <path class="stopped" d=bars(|day| (day.completed + day.under_way, day.stopped)) />
            </svg>
            <figcaption>
                <span>{day(volume.first())}</span>
                <span>{format!("Busiest day: {most}")}</span>
                <span>{day(volume.last())}</span>
            </figcaption>
        </figure>
    }
    .into_any()
}

fn by_step(steps: &[StepTimes]) -> Option<AnyView> {
    let longest = steps.iter().map(|step| step.p90_seconds).fold(1.0, f64::max);
    let width = |seconds: f64| format!("{:.1}%", (100.0 * seconds / longest).max(0.5));
    let row = |step: &StepTimes| {
        let detail = format!(
            "{} · half within {} · nine in ten within {}",
            ui::counted(step.decided as usize, "decision"),
            approximate_duration(step.median_seconds),
            approximate_duration(step.p90_seconds)
        );
        let bar = view! {
            <svg class="spread" aria-hidden="true">
                <rect width=width(step.p90_seconds) height="100%" />
                <rect width=width(step.median_seconds) height="100%" />
            </svg>
        };
        let until = step.until_version.map(|version| format!(" (until version {version})")).unwrap_or_default();
        ui::row(None, format!("{}{until}", step.title), detail, bar)
    };
    ui::rows(steps.iter().map(row))
}

fn approximate_duration(seconds: f64) -> String {
    let units = [(86_400.0, "day"), (3_600.0, "hour"), (60.0, "minute")];
    let (length, unit) = units.into_iter().find(|(length, _)| seconds >= 2.0 * length).unwrap_or((1.0, "second"));
    ui::counted((seconds / length).round().max(1.0) as usize, unit)
}
