//! The page of one thing, such as a group: a header with its facts and main action, and tabs.

use countersign_ui::{self as ui, Icon, PageTitle};
use leptos::prelude::*;
use leptos_router::hooks::use_params_map;

/// The route's `:tab`, which is `None` on the first tab.
pub(crate) fn current_tab() -> impl Fn() -> Option<String> + Copy + Send + Sync + 'static {
    let params = use_params_map();
    move || params.with(|params| params.get("tab")).filter(|tab| !tab.is_empty())
}

pub(crate) struct ThingPage {
    name: String,
    path: String,
    back: Option<(&'static str, &'static str)>,
    state: Option<AnyView>,
    action: Option<AnyView>,
    facts: Vec<AnyView>,
    tabs: Vec<(&'static str, &'static str)>,
}

impl ThingPage {
    pub fn new(name: &str, path: String) -> Self {
        Self { name: name.into(), path, back: None, state: None, action: None, facts: Vec::new(), tabs: Vec::new() }
    }

    /// The address and the name of the list that it is in.
    pub fn back(self, back: Option<(&'static str, &'static str)>) -> Self {
        Self { back, ..self }
    }

    pub fn state(self, state: Option<AnyView>) -> Self {
        Self { state, ..self }
    }

    pub fn action(self, action: Option<AnyView>) -> Self {
        Self { action, ..self }
    }

    pub fn fact(mut self, label: &'static str, value: Option<impl IntoAny>) -> Self {
        self.facts.extend(value.map(|value| fact(label, value.into_any())));
        self
    }

    /// `segment` follows the thing's path, and is empty for the first tab.
    pub fn tab(mut self, segment: &'static str, label: &'static str, may_open: bool) -> Self {
        self.tabs.extend(may_open.then_some((segment, label)));
        self
    }

    pub fn view(self, current: &str, content: AnyView) -> AnyView {
        let Self { name, path, back, state, action, facts, tabs } = self;
        let title = match tabs.iter().find(|(segment, _)| *segment == current && !current.is_empty()) {
            Some((_, label)) => format!("{label} · {name}"),
            None => name.clone(),
        };
        let link = |(segment, label): &(&str, &'static str)| {
            let href = if segment.is_empty() { path.clone() } else { format!("{path}/{segment}") };
            view! { <a href=href aria-current={(*segment == current).then_some("page")}>{*label}</a> }
        };
        let tabs = (tabs.len() > 1)
            .then(|| view! { <nav class="tabs" aria-label=name.clone()>{tabs.iter().map(link).collect_view()}</nav> });
        view! {
            <PageTitle text=title />
            <div class="page thing">
                {back.map(|(href, label)| view! { <a class="back" href=href>{Icon::Back.view()} {label}</a> })}
                <header class="thing-header">
                    <div class="thing-name"><h1>{name}</h1>{state}</div>
                    {action}
                    <dl>{facts}</dl>
                </header>
                {tabs}
                {ui::saved_notice()}
                {content}
            </div>
        }
        .into_any()
    }
}

fn fact(label: &'static str, value: AnyView) -> AnyView {
    view! { <div><dt>{label}</dt><dd>{value}</dd></div> }.into_any()
}
