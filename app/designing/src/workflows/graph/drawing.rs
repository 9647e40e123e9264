//! Draws the graph as SVG. Items carry a key and share one listener, since a large graph would need hundreds.

use std::collections::BTreeMap;

use countersign_domain::{
    runs::views::Trace,
    text::one_line,
    workflows::{
        Definition, Outcome,
        editing::{Edge, NODE_HEIGHT, NODE_WIDTH, Node, PlacedEdge, Point},
    },
};
use countersign_ui::{self as ui, Icon};
use leptos::prelude::*;
use wasm_bindgen::JsCast;

use super::{Canvas, Drag, Drop, Item, icon_of, wording::summary};

const CORNER: f64 = 8.0;

pub(super) fn key_of(item: Item) -> String {
    match item {
        Item::Form => "form".into(),
        Item::Step(step) => step.to_string(),
        Item::Edge(Edge::Start) => "start".into(),
        Item::Edge(Edge::From(step, outcome)) => format!("{step}:{outcome}"),
    }
}

pub(super) fn item_at(event: &web_sys::Event) -> Option<Item> {
    let key = event
        .target()?
        .dyn_into::<web_sys::Element>()
        .ok()?
        .closest("[data-item]")
        .ok()??
        .get_attribute("data-item")?;
    Some(match (key.as_str(), key.split_once(':')) {
        ("form", _) => Item::Form,
        ("start", _) => Item::Edge(Edge::Start),
        (_, Some((step, outcome))) => Item::Edge(Edge::From(step.parse().ok()?, Outcome::from_word(outcome)?)),
        (step, None) => Item::Step(step.parse().ok()?),
    })
}

pub(super) fn item_of(node: Node) -> Option<Item> {
    match node {
        Node::Form => Some(Item::Form),
        Node::Step(step) => Some(Item::Step(step)),
        Node::Completed => None,
    }
}

fn translate(at: Point) -> String {
    format!("translate({} {})", at.x, at.y)
}

fn classes(base: &str, states: &[(&str, bool)]) -> String {
    states.iter().filter(|(_, holds)| *holds).fold(base.to_owned(), |all, (name, _)| all + " " + name)
}

fn is_taken(trace: &Trace, edge: Edge) -> bool {
    if let Edge::From(step, outcome) = edge { trace.taken.contains(&(step, outcome)) } else { trace.started }
}

fn title_of(definition: &Definition, node: Node) -> &str {
    match node {
        Node::Form => "Request form",
        Node::Step(step) => definition.steps.get(step).map_or("", |step| step.title()),
        Node::Completed => "Completed",
    }
}

/// How a node or an edge looks now.
#[derive(Clone, Default, PartialEq)]
struct ItemStyle {
    /// What a click selects, or `None` if this element cannot be selected.
    item: Option<Item>,
    is_selected: bool,
    is_tab_stop: bool,
    class: String,
    spoken: String,
    at: Point,
    path: String,
    name: String,
    about: String,
}

/// The style of each node or edge, by its index in the layout.
type ItemStyles = BTreeMap<usize, ItemStyle>;

/// Each element stays, and only its changed attributes are set. Rebuilding one would cost more, and take its focus.
fn each(appearances: Memo<ItemStyles>, inside: fn(Memo<ItemStyle>) -> AnyView) -> AnyView {
    let drawn = Memo::new(move |_| appearances.read().keys().copied().collect::<Vec<_>>());
    let one = move |index: usize| {
        let appearance = Memo::new(move |_| appearances.read().get(&index).cloned().unwrap_or_default());
        view! {
            <g
                class=move || appearance.read().class.clone()
                role=move || if appearance.read().item.is_some() { "button" } else { "img" }
                aria-label=move || appearance.read().spoken.clone()
                aria-pressed=move || appearance.with(|now| now.item.map(|_| now.is_selected.to_string()))
                tabindex=move || appearance.with(|now| now.item.map(|_| if now.is_tab_stop { "0" } else { "-1" }))
                data-item=move || appearance.read().item.map(key_of)
            >
                {inside(appearance)}
            </g>
        }
    };
    view! { <g><For each=move || drawn.get() key=|index| *index children=one /></g> }.into_any()
}

pub(super) fn nodes(canvas: Canvas, target: Memo<Option<Drop>>) -> AnyView {
    each(Memo::new(move |_| node_looks(canvas, target.get())), |appearance| {
        view! {
            <g transform=move || translate(appearance.read().at)>
                <rect width=NODE_WIDTH height=NODE_HEIGHT rx="8" />
                <path class="glyph" transform="translate(14 18)" d=move || appearance.read().path.clone() />
                <text class="name" x="44" y="24">{move || appearance.read().name.clone()}</text>
                <text class="about" x="44" y="42">{move || appearance.read().about.clone()}</text>
            </g>
        }
        .into_any()
    })
}

pub(super) fn edges(canvas: Canvas, target: Memo<Option<Drop>>) -> AnyView {
    each(Memo::new(move |_| edge_looks(canvas, target.get())), |appearance| {
        let has_handle = appearance.read_untracked().item.is_some();
        view! {
            <path class="line" d=move || appearance.read().path.clone() />
            <g class="handle" transform=move || translate(appearance.read().at)>
                <circle r=if has_handle { "12" } else { "3" } />
                <path d=has_handle.then_some("M-4 0h8M0-4v8") />
                <text x=if has_handle { "18" } else { "10" } y="4">{move || appearance.read().name.clone()}</text>
            </g>
        }
        .into_any()
    })
}

fn node_looks(canvas: Canvas, target: Option<Drop>) -> ItemStyles {
    let with_errors = canvas.editing.map(|editing| editing.with_errors.get()).unwrap_or_default();
    let (definition, layout, trace, selected) =
        (canvas.definition.get(), canvas.layout.read(), canvas.trace.read(), canvas.selected());
    let appearance = |(node, at): &(Node, Point)| {
        let (index, item) = (
            if let Node::Step(index) = node { Some(*index) } else { None },
            item_of(*node).filter(|_| canvas.editing.is_some()),
        );
        let (icon, about) = match index.and_then(|index| definition.steps.get(index)) {
            Some(step) => (icon_of(step.config.kind()), summary(step)),
            None if *node == Node::Form => (Icon::Requests, ui::counted(definition.variables.len(), "field")),
            None => (Icon::Check, "The request is done".into()),
        };
        let reached = trace.started
            && (*node == Node::Form
                || layout.edges.iter().any(|placed| placed.to == Some(*node) && is_taken(&trace, placed.edge)));
        let (is_current, is_faulty) = (
            index.is_some_and(|index| trace.current.contains(&index)),
            index.is_some_and(|index| with_errors.contains(&index)),
        );
        let is_target = matches!(target, Some(Drop::Reconnect(_, over)) if over == *node);
        let remarks = [(is_faulty, ", has a problem"), (is_current, ", the run is here"), (reached, ", reached")];
        let (title, remark) = (
            title_of(&definition, *node),
            remarks.into_iter().find(|(holds, _)| *holds).map_or("", |(_, remark)| remark),
        );
        ItemStyle {
            item,
            is_selected: selected == item,
            is_tab_stop: selected.or(Some(Item::Form)) == item,
            class: classes(
                "node",
                &[
                    ("reached", reached),
                    ("waiting", is_current),
                    ("faulty", is_faulty),
                    ("unlit", trace.started && !reached),
                    ("target", is_target),
                ],
            ),
            spoken: format!("{title}: {about}{remark}"),
            at: Point { x: at.x - NODE_WIDTH / 2.0, y: at.y - NODE_HEIGHT / 2.0 },
            path: if is_faulty { Icon::Alert } else { icon }.path().to_owned(),
            name: one_line(title, 22),
            about: one_line(&about, 28),
        }
    };
    // The tab stop is always drawn, so that the keyboard can come back to it.
    let (top, bottom) = canvas.visible_range.get();
    let is_drawn =
        |(node, at): &(Node, Point)| (top..=bottom).contains(&at.y) || item_of(*node) == selected.or(Some(Item::Form));
    layout
        .nodes
        .iter()
        .enumerate()
        .filter(|(_, node)| is_drawn(node))
        .map(|(index, node)| (index, appearance(node)))
        .collect()
}

fn edge_looks(canvas: Canvas, target: Option<Drop>) -> ItemStyles {
    let (definition, layout, trace, selected) =
        (canvas.definition.get(), canvas.layout.read(), canvas.trace.read(), canvas.selected());
    let appearance = |placed: &PlacedEdge| {
        let item = canvas.editing.map(|_| Item::Edge(placed.edge));
        let (from, label) = if let Edge::From(step, outcome) = placed.edge {
            (Node::Step(step), definition.steps.get(step).map(|step| step.config.word_for(outcome)).unwrap_or_default())
        } else {
            (Node::Form, "submitted".to_owned())
        };
        let leads_to = placed.to.map_or("the request ends", |node| title_of(&definition, node));
        let is_target = matches!(target, Some(Drop::Insert(over, _)) if over == placed.edge);
        ItemStyle {
            item,
            is_selected: selected == item,
            is_tab_stop: selected == item,
            class: classes(
                "edge",
                &[("taken", is_taken(&trace, placed.edge)), ("stub", placed.to.is_none()), ("target", is_target)],
            ),
            spoken: format!("{}, {label}, then {leads_to}", title_of(&definition, from)),
            at: placed.handle,
            path: line(placed),
            name: one_line(&label, 14),
            about: String::new(),
        }
    };
    let (top, bottom) = canvas.visible_range.get();
    let is_drawn = |placed: &PlacedEdge| {
        let crosses = placed.points.iter().any(|at| at.y >= top) && placed.points.iter().any(|at| at.y <= bottom);
        crosses || selected == Some(Item::Edge(placed.edge))
    };
    layout
        .edges
        .iter()
        .enumerate()
        .filter(|(_, placed)| is_drawn(placed))
        .map(|(index, placed)| (index, appearance(placed)))
        .collect()
}

/// The SVG path of an edge, with rounded corners, and an arrowhead if it reaches a node.
fn line(placed: &PlacedEdge) -> String {
    let towards = |from: Point, to: Point| {
        let length = (to.x - from.x).hypot(to.y - from.y);
        let share = (CORNER / length).min(0.5);
        format!("{} {}", from.x + (to.x - from.x) * share, from.y + (to.y - from.y) * share)
    };
    let (Some(first), Some(last)) = (placed.points.first(), placed.points.last()) else { return String::new() };
    let corners = placed.points.windows(3).map(|three| {
        format!("L{}Q{} {} {}", towards(three[1], three[0]), three[1].x, three[1].y, towards(three[1], three[2]))
    });
    let arrowhead = if placed.to.is_some() { "m-4-6l4 5 4-5" } else { "" };
    format!("M{} {}{}L{} {}{arrowhead}", first.x, first.y, corners.collect::<String>(), last.x, last.y)
}

pub(super) fn dragged(canvas: Canvas) -> Option<AnyView> {
    let (drag, pointer) = (canvas.dragging()?, canvas.pointer.get()?);
    Some(match drag {
        Drag::New(kind) => view! {
            <g class="ghost" transform=translate(pointer)>
                <rect x="12" y="8" width="160" height="32" rx="8" />
                <text x="24" y="29">{kind.title()}</text>
            </g>
        }
        .into_any(),
        Drag::Edge(edge) => {
            let from = canvas
                .layout
                .with(|layout| layout.edges.iter().find(|placed| placed.edge == edge).map(|placed| placed.handle))?;
            view! { <path class="ghost" d=format!("M{} {}L{} {}", from.x, from.y, pointer.x, pointer.y) /> }.into_any()
        }
    })
}
