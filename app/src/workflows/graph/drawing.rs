//! The SVG. Items carry a key instead of listeners, which keeps redrawing a large graph cheap.

use countersign_domain::{
    runs::views::Trace,
    text::one_line,
    workflows::{
        Definition, Next, Outcome,
        editing::{Edge, NODE_HEIGHT, NODE_WIDTH, Node, PlacedEdge, Point},
    },
};
use leptos::prelude::*;
use wasm_bindgen::JsCast;

use super::{Canvas, Drag, Drop, Item, icon_of, wording::summary};
use crate::ui::Icon;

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

pub(super) fn nodes(canvas: Canvas, target: Option<Drop>) -> AnyView {
    let (definition, layout, trace, selected) =
        (canvas.definition.get(), canvas.layout.read(), canvas.trace.read(), canvas.selected());
    let faulty = canvas.editing.map(|editing| editing.faulty.get()).unwrap_or_default();
    let node = |(node, at): &(Node, Point)| {
        let (index, item) = (
            if let Node::Step(index) = node { Some(*index) } else { None },
            item_of(*node).filter(|_| canvas.editing.is_some()),
        );
        let (icon, about) = match index.and_then(|index| definition.steps.get(index)) {
            Some(step) => (icon_of(step.config.kind()), summary(step)),
            None if *node == Node::Form => {
                (Icon::Requests, format!("{} to fill in", crate::ui::counted(definition.variables.len(), "field")))
            }
            None => (Icon::Check, "The request is done".into()),
        };
        let reached = trace.started
            && (*node == Node::Form
                || layout.edges.iter().any(|placed| placed.to == Some(*node) && is_taken(&trace, placed.edge)));
        let (is_current, is_faulty) =
            (index.is_some() && trace.current == index, index.is_some_and(|index| faulty.contains(&index)));
        let states = [
            ("reached", reached),
            ("waiting", is_current),
            ("faulty", is_faulty),
            ("unlit", trace.started && !reached),
            ("target", matches!(target, Some(Drop::Reconnect(_, over)) if over == *node)),
        ];
        let remark = [(is_faulty, ", has a problem"), (is_current, ", the run is here"), (reached, ", reached")]
            .into_iter()
            .find(|(holds, _)| *holds)
            .map_or("", |(_, remark)| remark);
        let title = title_of(&definition, *node);
        view! {
            <g
                class=classes("node", &states)
                transform=translate(Point { x: at.x - NODE_WIDTH / 2.0, y: at.y - NODE_HEIGHT / 2.0 })
                role=if item.is_some() { "button" } else { "img" }
                aria-label=format!("{title}: {about}{remark}")
                aria-pressed=item.map(|item| (selected == Some(item)).to_string())
                tabindex=item.map(|item| if selected.unwrap_or(Item::Form) == item { "0" } else { "-1" })
                data-item=item.map(key_of)
            >
                <rect width=NODE_WIDTH height=NODE_HEIGHT rx="8" />
                <path class="glyph" transform="translate(14 18)" d=if is_faulty { Icon::Alert } else { icon }.path() />
                <text class="name" x="44" y="24">{one_line(title, 22)}</text>
                <text class="about" x="44" y="42">{one_line(&about, 28)}</text>
            </g>
        }
    };
    layout.nodes.iter().map(node).collect_view().into_any()
}

pub(super) fn edges(canvas: Canvas, target: Option<Drop>) -> AnyView {
    let (definition, layout, trace, selected) =
        (canvas.definition.get(), canvas.layout.read(), canvas.trace.read(), canvas.selected());
    let edge = |placed: &PlacedEdge| {
        let item = canvas.editing.map(|_| Item::Edge(placed.edge));
        let (from, label, ending) = match placed.edge {
            Edge::Start => (Node::Form, "submitted", None),
            Edge::From(step, outcome) => {
                (Node::Step(step), outcome.as_str(), definition.steps.get(step).map(|_| definition.next(step, outcome)))
            }
        };
        let leads_to = match (placed.to, ending) {
            (Some(node), _) => title_of(&definition, node).to_owned(),
            (None, Some(Next::Finish(status))) => format!("the request ends as {status}"),
            _ => String::new(),
        };
        let states = [
            ("taken", is_taken(&trace, placed.edge)),
            ("stub", placed.to.is_none()),
            ("target", matches!(target, Some(Drop::Insert(over, _)) if over == placed.edge)),
        ];
        view! {
            <g
                class=classes("edge", &states)
                role=if item.is_some() { "button" } else { "img" }
                aria-label=format!("{}, {label}, then {leads_to}", title_of(&definition, from))
                aria-pressed=item.map(|item| (selected == Some(item)).to_string())
                tabindex=item.map(|item| if selected == Some(item) { "0" } else { "-1" })
                data-item=item.map(key_of)
            >
                <path class="line" d=line(placed) />
                <g class="handle" transform=translate(placed.handle)>
                    <circle r=if item.is_some() { "12" } else { "3" } />
                    <path d=item.map(|_| "M-4 0h8M0-4v8") />
                    <text x=if item.is_some() { "18" } else { "10" } y="4">{label}</text>
                </g>
            </g>
        }
    };
    layout.edges.iter().map(edge).collect_view().into_any()
}

/// With rounded corners, and an arrowhead if it reaches a node.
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
        Drag::New(kind) => view! { <g class="ghost" transform=translate(pointer)><rect x="12" y="8" width="160" height="32" rx="8" /><text x="24" y="29">{kind.title()}</text></g> }.into_any(),
        Drag::Edge(edge) => {
            let from = canvas.layout.with(|layout| layout.edges.iter().find(|placed| placed.edge == edge).map(|placed| placed.handle))?;
            view! { <path class="ghost" d=format!("M{} {}L{} {}", from.x, from.y, pointer.x, pointer.y) /> }.into_any()
        }
    })
}
